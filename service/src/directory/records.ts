import type { SubjectRecord } from 'gatewright/sdk/admin'

export type { Assignment, ResourceRecord, SubjectRecord } from 'gatewright/sdk/admin'

/** The most levels that a tree of resources may have. */
export const MAX_TREE_DEPTH = 64

/** A scope splits at its first slash: types hold none, and ids may. */
export function isScope(text: string): boolean {
  return /^[^/]+\/./s.test(text)
}

export function typeOfScope(scope: string): string {
  return scope.slice(0, scope.indexOf('/'))
}

export interface RoleRecord {
  permissions?: string[]
  inherits?: string[]
}

/** All the stored roles of the platform, or of one tenant, by name. They are read together, so they are one record. */
export type RoleSet = Record<string, RoleRecord>

export const REVOCATION_KINDS = ['jti', 'sid', 'subject'] as const
export type RevocationKind = (typeof REVOCATION_KINDS)[number]

/** Times are RFC 3339. */
export interface RevocationRecord {
  revokedAt: string
  expiresAt?: string
}

export interface ApiKeyRecord {
  subject: string
  /** SHA-256 of the whole key, in hex. The key is 256 random bits, so it needs no salt. */
  hash: string
  name?: string
  createdAt: string
  expiresAt?: string
}

export function idOfScope(scope: string): string {
  return scope.slice(scope.indexOf('/') + 1)
}

export interface StoredSubject extends SubjectRecord {
  /**
   * Only keys that are confined to these tenants have written this record. It replaces just the file's
   * assignments that name them: a tenant must not be able to mask, or to freeze, what the file says.
   */
  onlyTenants?: string[]
}

/** The stored record over the file's, as a partial write starts from it. */
export function merged(stored: StoredSubject | undefined, file: SubjectRecord | undefined): SubjectRecord | undefined {
  if (!stored?.onlyTenants) return stored ?? file
  const { onlyTenants, assignments = [] } = stored
  const kept = file?.assignments?.filter(({ tenant }) => tenant === undefined || !onlyTenants.includes(tenant)) ?? []
  return { ...file, assignments: [...kept, ...assignments] }
}

/** The record in force: `disabled` in either place wins. */
export function overlay(stored: StoredSubject | undefined, file: SubjectRecord | undefined): SubjectRecord | undefined {
  const record = merged(stored, file)
  return stored && file?.disabled ? { ...record, disabled: true } : record
}

export function withTenantAsText<T extends { tenant?: string | number }>(given: T): T {
  return given.tenant === undefined ? given : { ...given, tenant: String(given.tenant) }
}
