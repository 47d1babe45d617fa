import t from 'tap'
import { example } from '../support/files.js'
import { pdpFor } from '../support/pdp.js'
import { serve } from '../support/service.js'

const owner = { claims: { sub: 'u1', tenant: 'acme', roles: ['viewer'] } }

t.test('an explanation lists each role and rule with its truth and the values compared', async (t) => {
  const { authorize } = await serve(t)
  const resource = { type: 'document', id: 1, attributes: { ownerId: 'u1', tenantId: 'acme' } }
  const decision = await authorize({ subject: owner, action: 'delete', resource, explain: true })
  const owns = { expression: 'owner', result: true, values: { 'resource.ownerId': 'u1', 'subject.id': 'u1' } }
  const locked = { expression: 'resource.locked == true', result: 'unknown', values: {} }
  t.hasStrict(decision, { reason: 'undecidable', attributes: ['resource.locked'] })
  t.strictSame(decision.explanation, {
    tenant: {
      expression: 'resource.tenantId == subject.tenant',
      result: true,
      values: { 'resource.tenantId': 'acme', 'subject.tenant': 'acme' },
    },
    roles: [
      { name: 'admin', held: false, counts: false, permits: true },
      { name: 'viewer', held: true, counts: true, permits: false },
    ],
    permissions: [],
    rules: [
      { name: 'owners-manage', effect: 'allow', result: true, audience: true, when: true, comparisons: [owns] },
      { name: 'locked', effect: 'deny', result: 'unknown', audience: true, when: 'unknown', comparisons: [locked] },
    ],
  })
})

t.test('the first denial in the file speaks, even where rules have numbers for names', async (t) => {
  const { authorize } = await serve(t, {
    policy: {
      'access.yaml': `version: 1
resources: {note: {actions: [read]}}
rules:
  all: {allow: [note:read], public: true}
  20: {deny: [note:read], message: first}
  10: {deny: [note:read], message: second}`,
    },
  })
  t.hasStrict(await authorize({ action: 'read', resource: { type: 'note' } }), { rule: '20', message: 'first' })
})

t.test('hiding', async (t) => {
  const pdp = await pdpFor({
    resources: { note: { actions: ['read', 'edit'], hideWithout: 'read' } },
    rules: {
      part: { allow: ['note:read'], fields: ['title'] },
      secret: { deny: ['note:read'], when: 'resource.secret == true', challenge: 'mfa' },
    },
  })
  const ask = (action, secret, rest) =>
    pdp.authorize({ subject: owner, action, resource: { type: 'note', id: 0, attributes: { secret } }, ...rest })
  t.hasStrict(await ask('edit', false), { status: 403 }, 'who may read some fields is not hidden from')
  t.hasStrict(await ask('read', false, { fields: ['body'] }), { status: 403, reason: 'field_not_allowed' })
  t.hasStrict(await ask('edit', true), { status: 404 }, 'who must step up to read is hidden from, with the id 0 too')
  t.hasStrict(await ask('read', true), { status: 401, challenge: 'mfa' }, 'a 401 stays a 401')
  t.hasStrict(await ask('burn', true), { status: 403, reason: 'unknown_action' })
})

t.test('the directory fills in what a request leaves out, and nothing else', async (t) => {
  const pdp = await pdpFor(
    {
      resources: { note: { actions: ['read'] } },
      rules: { open: { allow: ['note:read'], when: 'resource.open == true' } },
    },
    { resources: { 'note/a/b': { attributes: { open: true } } } },
  )
  const reason = async (attributes) =>
    (await pdp.authorize({ subject: owner, action: 'read', resource: { type: 'note', id: 'a/b', attributes } })).reason
  t.strictSame([await reason(), await reason({ open: null })], ['granted', 'no_grant'])
})

t.test("JavaScript's own names are names like any other", async (t) => {
  const { post } = await serve(t, {
    policy: {
      'access.yaml': `version: 1
resources: {__proto__: {actions: [constructor], owner: __proto__}}
roles: {__proto__: {}}
rules: {__proto__: {allow: [__proto__:constructor], roles: [__proto__], when: owner}}`,
      'directory.yaml': 'subjects: {__proto__: {assignments: [{role: __proto__}]}}',
    },
  })
  const reason = async (claims, attributes, type = '__proto__', action = 'constructor') => {
    const body = `{"subject":{"claims":${claims}},"action":"${action}","resource":{"type":"${type}","attributes":${attributes}}}`
    return (await post('/v1/authorize', body)).body.reason
  }
  t.equal(await reason('{"sub":"__proto__"}', '{"__proto__":"__proto__"}'), 'granted')
  t.equal(await reason('{"sub":"__proto__"}', '{}'), 'undecidable')
  t.equal(await reason('{"sub":"constructor","roles":["toString"]}', '{"__proto__":"constructor"}'), 'no_grant')
  t.equal(await reason('{"sub":"u","__proto__":{"roles":["__proto__"]}}', '{"__proto__":"u"}'), 'no_grant')
  t.equal(await reason('{"sub":"u"}', '{}', 'toString'), 'unknown_resource')
  t.equal(await reason('{"sub":"u"}', '{}', '__proto__', '__proto__'), 'unknown_action')
})

t.test("a stamp sets owner and tenant from the subject, whatever the request's are", async (t) => {
  const { authorize } = await serve(t)
  const create = (subject) =>
    authorize({
      subject,
      action: 'create',
      stamp: true,
      resource: { type: 'document', attributes: { ownerId: 'x', tenantId: 'globex' } },
    })
  t.strictSame((await create({ claims: { sub: 'ana' } })).stamp, { ownerId: 'ana', tenantId: 'acme' })
  t.match(await create({ claims: { sub: 'x', tenant: ['globex', 'acme'] } }), {
    reason: 'undecidable',
    stamp: undefined,
  })
  t.equal((await create(null)).reason, 'unauthenticated')
})

t.test('permissions', async (t) => {
  const { post } = await serve(t, { policy: example('clinic') })
  const chart = { type: 'record', id: 1, attributes: { doctors: ['d1'], unit: 'icu', sealedUntil: null } }
  const ask = async (subject, resources) => (await post('/v1/permissions', { subject, resources })).body
  const clerk = { claims: { sub: 'c', role: 'clerk' } }
  const billing = { fields: ['billing', 'name'] }

  t.strictSame(await ask({ claims: { sub: 'd1', role: 'doctor' } }, [chart, { type: 'unknown' }]), {
    results: [{ actions: ['view', 'update'], stepUp: ['export'] }, { actions: [] }],
  })
  t.strictSame(await ask(clerk, [chart]), {
    results: [{ actions: ['view', 'update'], restrictions: { view: billing, update: billing } }],
  })
  t.strictSame(await ask(clerk), { possible: { record: ['view', 'update'] } }, 'without resources, what is possible')
  t.strictSame(await ask(null), { possible: {} })
  t.strictSame(
    await ask({ claims: { sub: 'left', role: 'doctor' } }),
    { possible: {} },
    'nothing for a disabled subject',
  )
  t.strictSame(await ask({ token: 'x' }, [chart]), { results: [{ actions: [] }], status: 401, reason: 'token_invalid' })
})

t.test('a filter that would list too many ids is refused, not cut short', async (t) => {
  const { post } = await serve(t, { policy: example('org-tree'), config: { limits: { filterIds: 3 } } })
  const answer = await post('/v1/filter', {
    subject: { claims: { sub: 'a' } },
    action: 'read',
    resourceType: 'machine',
  })
  t.match(answer, { status: 400, body: { code: 'filter_too_large', detail: /limits.filterIds/ } })
})
