import type { CallOptions, HttpOptions } from '../transport.js'
import { Calls } from './calls.js'
import type { ApiKey, Assignment, ResourceRecord, Revocation, RoleRecord, SubjectRecord } from './types.js'
import type { Id, ListOptions, Read, WriteOptions, Written } from './types.js'

export interface Records<Key extends unknown[], T> {
  /** Undefined where there is none. */
  get(...args: [...Key, options?: CallOptions]): Promise<Read<T> | undefined>
  put(...args: [...Key, record: T, options?: WriteOptions]): Promise<Written>
  delete(...args: [...Key, options?: WriteOptions]): Promise<Written>
}

export interface Roles extends Records<[name: string], RoleRecord> {
  list(options?: ListOptions): AsyncIterable<RoleRecord & { name: string }>
}

/** Each `list` fetches page after page for as long as it is iterated. */
export interface Admin {
  subjects: Records<[id: Id], SubjectRecord> & {
    /** Null removes a key. `attributes` is changed key by key in the same way. */
    patch(
      id: Id,
      changes: { [K in keyof SubjectRecord]?: SubjectRecord[K] | null },
      options?: WriteOptions,
    ): Promise<Written>
    assign(id: Id, assignment: Assignment, options?: WriteOptions): Promise<Written>
    /** Throws `not_found` unless the subject has an assignment with this role, scope and tenant. */
    unassign(id: Id, assignment: Assignment, options?: WriteOptions): Promise<Written>
    /** With `tenant`, those that have an assignment that names it. */
    list(options?: ListOptions & { tenant?: string }): AsyncIterable<SubjectRecord & { id: string }>
  }
  resources: Records<[type: string, id: Id], ResourceRecord> & {
    list(options?: ListOptions & { type?: string }): AsyncIterable<ResourceRecord & { type: string; id: string }>
  }
  /** The stored roles that every tenant can use. */
  roles: Roles
  tenantRoles(tenant: Id): Roles
  revocations: {
    create(revocation: Revocation, options?: CallOptions): Promise<Written & { id: string }>
    delete(id: string, options?: CallOptions): Promise<Written>
    list(options?: ListOptions): AsyncIterable<Revocation & { id: string; revokedAt: string }>
  }
  apiKeys: {
    /** The key is in this answer and nowhere else. */
    create(apiKey: ApiKey, options?: CallOptions): Promise<Written & { id: string; key: string }>
    delete(id: string, options?: CallOptions): Promise<Written>
    list(options?: ListOptions & { subject?: string }): AsyncIterable<ApiKey & { id: string; createdAt: string }>
  }
}

/**
 * A client for the admin API. `apiKey` is `GATEWRIGHT_ADMIN_KEY`, or a named key with the right `admin`.
 *
 * @example
 * const admin = createAdmin({ url: 'http://127.0.0.1:8181', apiKey: process.env.GATEWRIGHT_ADMIN_KEY })
 * const { revision } = await admin.subjects.assign('ana', { role: 'editor', scope: 'team/7' })
 */
export function createAdmin(settings: HttpOptions = {}): Admin {
  const calls = new Calls(settings)
  const records = <T>(...base: Id[]): Records<[Id], T> => ({
    get: (id, options) => calls.get([...base, id], options),
    put: (id, record, options) => calls.write('PUT', [...base, id], record as object, options),
    delete: (id, options) => calls.write('DELETE', [...base, id], undefined, options),
  })
  const roles = (...base: Id[]): Roles => ({ ...records(...base), list: (options) => calls.list(base, {}, options) })
  const resources = (type: string): Records<[Id], ResourceRecord> => records('resources', type)

  return {
    subjects: {
      ...records('subjects'),
      patch: (id, changes, options) => calls.write('PATCH', ['subjects', id], changes, options),
      assign: (id, one, options) => calls.write('POST', ['subjects', id, 'assignments'], one, options),
      unassign: (id, one, options) => calls.write('DELETE', ['subjects', id, 'assignments'], one, options),
      list: ({ tenant, ...options } = {}) => calls.list(['subjects'], { tenant }, options),
    },
    resources: {
      get: (type, id, options) => resources(type).get(id, options),
      put: (type, id, record, options) => resources(type).put(id, record, options),
      delete: (type, id, options) => resources(type).delete(id, options),
      list: ({ type, ...options } = {}) =>
        calls.list(type === undefined ? ['resources'] : ['resources', type], {}, options),
    },
    roles: roles('roles'),
    tenantRoles: (tenant) => roles('tenants', tenant, 'roles'),
    revocations: {
      create: (revocation, options) => calls.write('POST', ['revocations'], revocation, options),
      delete: (id, options) => records('revocations').delete(id, options),
      list: (options) => calls.list(['revocations'], {}, options),
    },
    apiKeys: {
      create: (apiKey, options) => calls.write('POST', ['api-keys'], apiKey, options),
      delete: (id, options) => records('api-keys').delete(id, options),
      list: ({ subject, ...options } = {}) => calls.list(['api-keys'], { subject }, options),
    },
  }
}
