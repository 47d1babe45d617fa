import type { JsonObject } from '../json/json-object.js'

export interface Assignment {
  role: string
  /** `type/id`: the role is held only on resources in it. */
  scope?: string
  /** The role is held only while this is the subject's tenant. */
  tenant?: string
  /** RFC 3339. */
  expiresAt?: string
}

export interface SubjectRecord {
  /** The subject's AuthZEN type. Default `user`. */
  type?: string
  /** Used when the claims name no tenant. */
  tenant?: string
  attributes?: JsonObject
  disabled?: boolean
  assignments?: Assignment[]
}

export interface ResourceRecord {
  /** `type/id`. */
  parent?: string
  /** They fill in what a request leaves out. */
  attributes?: JsonObject
}

/** The most levels that a tree of resources may have. */
export const MAX_TREE_DEPTH = 64

/** A scope splits at its first slash: types hold none, and ids may. */
export function isScope(text: string): boolean {
  return /^[^/]+\/./s.test(text)
}

export function typeOfScope(scope: string): string {
  return scope.slice(0, scope.indexOf('/'))
}
