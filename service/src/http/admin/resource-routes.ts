import { deleteResource, getResource, putResource, scopeOf } from '../../directory/admin/resources.js'
import { KEYS } from '../../directory/keys.js'
import { resourcesOf } from '../../directory/listing.js'
import { resource } from '../../directory/record-schemas.js'
import { idOfScope, typeOfScope, type ResourceRecord } from '../../directory/records.js'
import { Tree } from '../../directory/tree.js'
import type { AdminRequest, AdminRouter } from './admin-router.js'

export function resourceRoutes(router: AdminRouter): void {
  const { pdp, store } = router
  const scopeIn = ({ params }: AdminRequest, id: string): string => (params.type ? scopeOf(params.type, id) : id)
  for (const [url, operationId, summary] of [
    ['/resources', 'listResources', 'List resources'],
    ['/resources/:type', 'listResourcesOfType', 'List the resources of one type'],
  ] as const) {
    router.list(
      { url, operationId, summary },
      (request) => ({
        ...resourcesOf(pdp.folder.directory, request.params.type),
        keyOf: (id) => KEYS.resource(scopeIn(request, id)),
      }),
      async (editing, id, request) => {
        const scope = scopeIn(request, id)
        const record = await getResource(editing, scope)
        return record && { type: typeOfScope(scope), id: idOfScope(scope), ...record }
      },
    )
  }

  const levelsBelow = async (scope: string): Promise<number> => {
    if (store.hasLostWrites) return 0
    return store.read((snapshot) => new Tree(pdp.folder.directory, snapshot).levelsBelow(scope), { once: true })
  }
  const url = '/resources/:type/:id'
  router.get({ url, operationId: 'getResource', summary: 'Read a resource' }, resource, (editing, { type, id }) =>
    getResource(editing, scopeOf(type, id)),
  )
  router.write<ResourceRecord>(
    { method: 'PUT', url, operationId: 'putResource', summary: 'Create or replace a resource', body: resource },
    async (editing, { params, body }) => {
      const scope = scopeOf(params.type, params.id)
      const isMoving = body.parent !== undefined && body.parent !== (await getResource(editing, scope))?.parent
      await putResource(editing, scope, body, isMoving ? await levelsBelow(scope) : 0)
    },
  )
  router.write(
    { method: 'DELETE', url, operationId: 'deleteResource', summary: 'Delete a resource' },
    async (editing, { params }) => {
      const scope = scopeOf(params.type, params.id)
      await deleteResource(editing, scope, editing.file.resources.get(scope)?.parent ? await levelsBelow(scope) : 0)
    },
  )
}
