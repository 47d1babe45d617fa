import { deleteRole, getRoles, putRole } from '../../directory/admin/roles.js'
import { role } from '../../directory/record-schemas.js'
import type { RoleRecord } from '../../directory/records.js'
import { roleIn } from '../../directory/stored-roles.js'
import type { AdminRouter } from './admin-router.js'

export function roleRoutes(router: AdminRouter): void {
  for (const [base, noun, phrase] of [
    ['/roles', 'Role', 'global role'],
    ['/tenants/:tenant/roles', 'TenantRole', 'tenant role'],
  ] as const) {
    const tenantKeys = noun === 'TenantRole'
    const one = { url: `${base}/:name`, tenantKeys }
    router.list(
      { url: base, operationId: `list${noun}s`, summary: `List stored ${phrase}s`, tenantKeys },
      async ({ params: { tenant } }) => {
        const { result } = await router.store.transact((tx) => getRoles(tx, tenant), { repair: true })
        return Object.keys(result)
      },
      async ({ tx }, name, { params }) => {
        const found = roleIn(await getRoles(tx, params.tenant), name)
        return found && { name, ...found }
      },
    )
    router.get({ ...one, operationId: `get${noun}`, summary: `Read a ${phrase}` }, role, async ({ tx }, params) =>
      roleIn(await getRoles(tx, params.tenant), params.name),
    )
    router.write<RoleRecord>(
      { ...one, method: 'PUT', operationId: `put${noun}`, summary: `Create or replace a ${phrase}`, body: role },
      (editing, { params, body }) => putRole(editing, params.tenant, params.name, body),
    )
    router.write(
      { ...one, method: 'DELETE', operationId: `delete${noun}`, summary: `Delete a ${phrase}` },
      (editing, { params }) => deleteRole(editing, params.tenant, params.name),
    )
  }
}
