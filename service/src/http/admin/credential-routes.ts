import { createApiKey, deleteApiKey, type ApiKeyRequest } from '../../directory/admin/api-keys.js'
import { checkFuture, notFound } from '../../directory/admin/editing.js'
import {
  deleteRevocation,
  refuseCredential,
  revocationId,
  revoke,
  type Revocation,
} from '../../directory/admin/revocations.js'
import { KEYS } from '../../directory/keys.js'
import { apiKey, name, revocation } from '../../directory/record-schemas.js'
import type { ApiKeyRecord, RevocationRecord } from '../../directory/records.js'
import type { AdminRouter } from './admin-router.js'

const text = { type: 'string' }

export function revocationRoutes(router: AdminRouter): void {
  const url = '/revocations'
  const keyOf = (listed: string): string[] => ['revocation', ...listed.split(/\/(.*)/s, 2)]
  router.list(
    { url, operationId: 'listRevocations', summary: 'List revocations' },
    () => ({ filed: [], prefix: ['revocation'], keyOf }),
    async ({ tx }, listed) => {
      const [, kind = '', value = ''] = keyOf(listed)
      const record = await tx.get<RevocationRecord>(keyOf(listed))
      return record && { id: revocationId(kind, value), [kind]: value, ...record }
    },
  )
  const summary = "Revoke a token, a session, or all of a subject's tokens until now"
  router.write<Revocation>(
    { method: 'POST', url, operationId: 'revoke', summary, body: revocation, answer: { id: text } },
    async ({ tx }, { body }) => {
      checkFuture(body.expiresAt)
      refuseCredential(body)
      return { id: await revoke(tx, body) }
    },
  )
  router.write(
    {
      method: 'DELETE',
      url: `${url}/:id`,
      operationId: 'deleteRevocation',
      summary: 'End a revocation',
      // The id spells out what was revoked, so it may be longer than a name.
      parameter: text,
      audit: (change) => ({ change }),
    },
    ({ tx }, { params }) => deleteRevocation(tx, params.id),
  )
}

export function apiKeyRoutes(router: AdminRouter): void {
  const url = '/api-keys'
  router.list(
    { url, operationId: 'listApiKeys', summary: 'List API keys', query: { subject: name } },
    ({ query: { subject } }) => ({
      filed: [],
      prefix: subject ? ['key-of', subject] : ['api-key'],
      keyOf: KEYS.apiKey,
    }),
    async ({ tx }, id) => {
      const record = await tx.get<ApiKeyRecord>(KEYS.apiKey(id))
      return record && { id, ...record, hash: undefined }
    },
  )
  router.write<ApiKeyRequest>(
    {
      method: 'POST',
      url,
      operationId: 'createApiKey',
      summary: 'Create an API key. It is shown this once',
      body: apiKey,
      answer: { id: text, key: text },
      audit: ({ id }) => ({ target: { id } }),
    },
    ({ tx }, { body }) => {
      checkFuture(body.expiresAt)
      return createApiKey(tx, body)
    },
  )
  router.write(
    { method: 'DELETE', url: `${url}/:id`, operationId: 'deleteApiKey', summary: 'End an API key' },
    async ({ tx }, { params }) => {
      if (!(await deleteApiKey(tx, params.id))) throw notFound('API key with this id')
    },
  )
}
