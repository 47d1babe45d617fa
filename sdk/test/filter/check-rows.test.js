import { checkRows, createClient, toPredicate } from 'gatewright-sdk'
import t from 'tap'
import { serve } from '../../../service/test/support/service.js'

const policy = {
  'access.yaml': {
    version: 1,
    resources: { person: { actions: ['read'], owner: 'userId' } },
    rules: {
      own: { allow: ['person:read'], when: 'owner' },
      listed: { allow: ['person:read'], when: 'resource.listed == true', fields: ['id', 'name'] },
      emergency: { allow: ['person:read'], when: 'context.emergency == true', obligations: ['audit'] },
    },
  },
}
const service = await serve(t, { policy })
const pdp = createClient({ url: service.url })
const request = { subject: { claims: { sub: 'ana' } }, action: 'read', resourceType: 'person' }
const emergency = { ...request, context: { emergency: true } }
const people = [
  { id: 1, userId: 'bo', name: 'Bo', salary: 1, listed: true },
  { id: 2, userId: 'cy', name: 'Cy', salary: 2, listed: false },
  { id: 3, userId: 'ana', name: 'Ana', salary: 3, listed: true },
]
const visible = [{ id: 1, name: 'Bo' }, people[2]]

t.test('a grant with fields makes the filter inexact, and checkRows cuts its rows down', async (t) => {
  const filter = await pdp.filter(request)
  t.throws(() => toPredicate(filter), { code: 'filter_inexact' })
  t.strictSame(await checkRows(pdp, request, people.filter(toPredicate(filter, { willCheckRows: true }))), visible)
})

t.test('rows beyond the limit of one batch are all checked, and keep their order', async (t) => {
  const many = Array.from({ length: 401 }, () => people).flat()
  t.strictSame(await checkRows(pdp, request, many), Array.from({ length: 401 }, () => visible).flat())
  t.strictSame(await checkRows(pdp, request, people, { batchSize: 2 }), visible)
  t.strictSame(await checkRows(pdp, request, []), [])
  await t.rejects(checkRows(pdp, request, people, { batchSize: 0 }), { code: 'invalid_option' })
})

t.test('`resource` says what a row of another shape is', async (t) => {
  const rows = [
    { key: 1n, user_id: 'ana' },
    { key: 2n, user_id: 'bo' },
  ]
  const resource = (row) => ({ id: row.key, attributes: { userId: row.user_id } })
  t.strictSame(await checkRows(pdp, request, rows, { resource }), [rows[0]])
})

t.test('each row runs its obligations, and no row comes back if one cannot be met', async (t) => {
  const audited = []
  const audit = (_, { resource }) => audited.push(resource.id)
  t.strictSame(await checkRows(pdp, emergency, people, { obligations: { audit } }), people)
  t.strictSame(audited, [1, 2, 3])

  await t.rejects(checkRows(pdp, emergency, people), { code: 'restrictions_not_accepted' })
  const failing = { audit: () => Promise.reject(new Error('log is full')) }
  await t.rejects(checkRows(pdp, emergency, people, { obligations: failing }), /log is full/)
})

t.test('a bad credential or a misspelt action is an error and not an empty list', async (t) => {
  await t.rejects(checkRows(pdp, { ...request, subject: { token: 'x' } }, people), {
    code: 'token_invalid',
    status: 401,
  })
  await t.rejects(checkRows(pdp, { ...request, action: 'reed' }, people), { code: 'unknown_action' })
})

t.test('if a later batch gets no answer, no row comes back and no obligation runs', async (t) => {
  const controller = new AbortController()
  const resource = (row) => {
    if (row.id === 3) controller.abort()
    return { id: row.id, attributes: row }
  }
  const options = { batchSize: 2, resource, signal: controller.signal, obligations: { audit: () => t.fail('audited') } }
  await t.rejects(checkRows(pdp, emergency, people, options), { name: 'UnavailableError', status: 503 })
})

t.test('the rows are checked at the revision that the request names', async (t) => {
  await t.rejects(checkRows(pdp, { ...request, atLeast: 'not a revision' }, people), { message: /atLeast/ })
})

t.test("an ORM's instance is cut down by its columns", async (t) => {
  const instance = { id: 1, values: people[0], toJSON: () => people[0] }
  t.strictSame(await checkRows(pdp, request, [instance]), [visible[0]])
})
