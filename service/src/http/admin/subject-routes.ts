import { deleteApiKey } from '../../directory/admin/api-keys.js'
import {
  assign,
  deleteSubject,
  getSubject,
  patchSubject,
  putSubject,
  unassign,
} from '../../directory/admin/subjects.js'
import type { SubjectPatch } from '../../directory/admin/subjects.js'
import { KEYS } from '../../directory/keys.js'
import { subjectsOf } from '../../directory/listing.js'
import { assignment, name, subject, subjectPatch } from '../../directory/record-schemas.js'
import type { Assignment, SubjectRecord } from '../../directory/records.js'
import type { Page } from '../../store/store.js'
import { checkTenant, REPAIR, type AdminRouter } from './admin-router.js'

export function subjectRoutes(router: AdminRouter): void {
  const url = '/subjects/:id'
  const query = { tenant: { description: 'Only those with an assignment that names this tenant.', ...name } }
  router.list(
    { url: '/subjects', operationId: 'listSubjects', summary: 'List subjects', tenantKeys: true, query },
    (request) => {
      checkTenant(request, request.query.tenant)
      const tenant = request.confinedTo ?? request.query.tenant
      return { ...subjectsOf(router.pdp.folder.directory, tenant), keyOf: KEYS.subject }
    },
    async (editing, id, { query: { tenant } }) => {
      const record = await getSubject(editing, id)
      const isListed = tenant === undefined || record?.assignments?.some((one) => one.tenant === tenant)
      return record && isListed ? { id, ...record } : undefined
    },
  )
  router.get(
    { url, operationId: 'getSubject', summary: 'Read a subject', tenantKeys: true },
    subject,
    (editing, { id }) => getSubject(editing, id),
  )
  router.write<SubjectRecord>(
    { method: 'PUT', url, operationId: 'putSubject', summary: 'Create or replace a subject', body: subject },
    (editing, { params, body }) => putSubject(editing, params.id, body),
  )
  router.write<SubjectPatch>(
    { method: 'PATCH', url, operationId: 'patchSubject', summary: 'Change keys of a subject', body: subjectPatch },
    (editing, { params, body }) => patchSubject(editing, params.id, body),
  )
  router.write(
    { method: 'DELETE', url, operationId: 'deleteSubject', summary: 'Delete a subject, and end its API keys' },
    async (editing, { params: { id } }) => {
      // With the record goes `disabled`, which may be all that was holding its keys back.
      let page: Page<unknown> | undefined
      let hadKeys = false
      do {
        page = await router.store.scan(['key-of', id], { limit: 1000, after: page?.next, ...REPAIR })
        for (const { key } of page.entries) if (await deleteApiKey(editing.tx, key[2] ?? '')) hadKeys = true
      } while (page.next)
      await deleteSubject(editing, id, hadKeys)
    },
  )

  const assignments = { url: `${url}/assignments`, body: assignment, tenantKeys: true }
  router.write<Assignment>(
    { ...assignments, method: 'POST', operationId: 'assign', summary: 'Add an assignment' },
    (editing, { params, body }) => assign(editing, params.id, body),
  )
  router.write<Assignment>(
    { ...assignments, method: 'DELETE', operationId: 'unassign', summary: 'Remove an assignment' },
    (editing, { params, body }) => unassign(editing, params.id, body),
  )
}
