import t from 'tap'
import { runVectors } from '../support/authzen-vectors.js'
import { example } from '../support/files.js'
import { serve } from '../support/service.js'

// A policy that meets the fixture of AuthZEN's certification scenario.
const policy = {
  'access.yaml': {
    version: 1,
    resources: { record: { actions: ['read', 'write', 'delete'] } },
    roles: { author: { permissions: ['record:read'] }, admin: { permissions: ['record:read'] } },
    rules: {
      live: { allow: ['record:write'], roles: ['author'], when: 'resource.status != "archived"' },
      archive: { allow: ['record:write'], roles: ['admin'], when: 'resource.status == "archived"' },
      bin: { allow: ['record:delete'], roles: ['author'], when: 'action.soft == true' },
    },
  },
  'directory.yaml': {
    subjects: { alice: { assignments: [{ role: 'author' }] }, bob: { assignments: [{ role: 'admin' }] } },
    resources: {
      'record/record-1': { attributes: { status: 'active' } },
      'record/record-2': { attributes: { status: 'archived' } },
    },
  },
}
const user = (id, properties) => ({ type: 'user', id, properties })
const record = (number, properties) => ({ type: 'record', id: `record-${number}`, properties })
const ask = (subject, name, resource, properties) => ({ subject, action: { name, properties }, resource })
const [alice, bob, admin] = [user('alice'), user('bob'), user('bob', { role: 'admin' })]
const [active, archived] = [record(1, { status: 'active' }), record(2, { status: 'archived' })]
const reading = ask(alice, 'read', record(1))
const refused = ask(bob, 'write', record(1))

const vectors = process.env.AUTHZEN_VECTORS
const fixtures = {
  'our fixture': policy,
  ...(vectors && { "the working group's fixture": `${vectors}/certification` }),
}

for (const [fixture, folder] of Object.entries(fixtures)) {
  t.test(`certification, Basic level, on ${fixture}`, async (t) => {
    const { post } = await serve(t, { policy: folder })
    const evaluate = (body, headers) => post('/access/v1/evaluation', body, headers)
    for (const [section, request, decision] of [
      ['2.2.1', reading, true],
      ['2.2.2', refused, false],
      ['1.4', ask(alice, 'write', record(1)), true],
      ['1.4', ask(bob, 'read', record(1)), true],
      ['2.2.3', { ...reading, context: { time: '2025-06-27T18:03-07:00' } }, true],
      ['2.2.4', ask(alice, 'write', archived), false],
      ['2.2.5', ask(admin, 'write', archived), true],
      ['2.2.6', ask(alice, 'delete', record(1), { soft: true }), true],
      ['2.2.7', ask(alice, 'delete', record(1), { soft: false }), false],
      [
        '2.2.8',
        ask(user('alice', { department: 'Sales', role: 'manager' }), 'read', record(1, { owner: 'bob' }), {
          method: 'GET',
        }),
        true,
      ],
      ['2.2.9', { ...reading, foo: 'bar', subject: { ...alice, future: {} } }, true],
      ['2.6', reading, true],
    ]) {
      t.hasStrict(
        await evaluate(request),
        { status: 200, body: { decision, context: { status: decision ? 200 : 403 } } },
        section,
      )
    }

    const without = (key) => ({ ...reading, [key]: undefined })
    const lacking = (key, part) => ({ ...reading, [key]: { ...reading[key], [part]: undefined } })
    for (const [section, request, headers] of [
      ...['subject', 'action', 'resource'].map((key) => ['2.4.1', without(key)]),
      ...['subject.type', 'subject.id', 'action.name', 'resource.type', 'resource.id'].map((path) => [
        '2.4.2',
        lacking(...path.split('.')),
      ]),
      ['2.4.3', reading, { 'content-type': 'text/plain' }],
      ['2.4.4', '{"subject":'],
      ['2.4.5', ''],
      ['2.4.6', { ...reading, subject: 'alice' }],
      ['2.4.6', ask(alice, 123, record(1))],
    ]) {
      t.equal((await evaluate(request, headers)).status, 400, section)
    }
    for (const request of [reading, '{'])
      t.equal((await evaluate(request, { 'x-request-id': 'a b' })).headers.get('x-request-id'), 'a b', '2.5.1')
    t.match((await evaluate(reading)).headers.get('content-type'), /^application\/json/, '5')
  })

  t.test(`certification, Batch level, on ${fixture}`, async (t) => {
    const { post } = await serve(t, { policy: folder })
    const resources = (...list) => list.map((resource) => ({ resource }))
    const [read, write] = [{ name: 'read' }, { name: 'write' }]
    for (const [section, defaults, evaluations, decisions] of [
      ['3.2.1', { subject: alice, action: read }, resources(record(1), record(2)), [true, true]],
      ['3.2.2', { subject: bob, resource: record(1) }, [{ action: read }, { action: write }], [true, false]],
      ['3.2.3', { subject: alice, action: write }, resources(active, archived), [true, false]],
      ['3.2.4', { action: write, resource: archived }, [{ subject: alice }, { subject: admin }], [false, true]],
      ['3.2.5', {}, [reading, refused], [true, false]],
      ['3.2.6', { ...reading, context: { a: 1 } }, [{}, { context: { a: 2 } }], [true, true]],
      ['3.2.7', ask(alice, 'write', active), [{}, { resource: archived }], [true, false]],
      [
        '3.4.1',
        { subject: alice, action: read, options: { evaluations_semantic: 'execute_all' } },
        [{ resource: record(1) }, {}],
        [true, false],
      ],
    ]) {
      const { body } = await post('/access/v1/evaluations', { ...defaults, evaluations })
      t.strictSame([body.evaluations.map(({ decision }) => decision), body.decision], [decisions, undefined], section)
    }
    t.equal((await post('/access/v1/evaluations', reading)).body.decision, true, '3.4.2')
    t.equal((await post('/access/v1/evaluations', { ...reading, evaluations: [] })).body.decision, true, '3.4.3')
    t.equal((await post('/access/v1/evaluations', {})).status, 400)
  })

  t.test(`certification, Search level, on ${fixture}`, async (t) => {
    const { post } = await serve(t, { policy: folder })
    const search = (sought, request) => post(`/access/v1/search/${sought}`, request)
    const [someone, some, context] = [user(), { type: 'record' }, { ip: '192.168.1.1' }]
    const [readers, readable] = [ask(someone, 'read', record(1)), ask(alice, 'read', some)]
    const names = (...list) => list.map((name) => ({ name }))
    for (const [section, sought, request, results] of [
      ['4.2.1', 'subject', readers, [alice, bob]],
      ['4.2.2', 'subject', { ...readers, context }, [alice, bob]],
      ['4.2.3', 'subject', reading, [alice, bob]],
      ['4.2.4', 'subject', ask(someone, 'write', archived), [bob]],
      ['4.3.1', 'resource', readable, [record(1), record(2)]],
      ['4.3.2', 'resource', { ...readable, context }, [record(1), record(2)]],
      ['4.3.3', 'resource', reading, [record(1), record(2)]],
      ['4.3.4', 'resource', ask(admin, 'write', some), [record(2)]],
      ['4.4.1', 'action', { subject: alice, resource: record(1) }, names('read', 'write')],
      ['4.4.2', 'action', { subject: alice, resource: record(1), context, future: 1 }, names('read', 'write')],
      ['4.4.3', 'action', { subject: admin, resource: archived }, names('read', 'write')],
      ['4.6.1', 'action', { subject: user('nonexistent-user'), resource: record(1) }, []],
      ['4.6.1', 'resource', ask(user('nonexistent-user'), 'read', some), []],
      ['4.6.1', 'subject', ask(someone, 'read', record(9)), []],
      ['4.6.2', 'subject', ask({ type: 'spaceship' }, 'read', record(1)), []],
      ['4.6.2', 'resource', ask(alice, 'read', { type: 'spaceship' }), []],
      ['4.6.2', 'action', { subject: { ...alice, type: 'spaceship' }, resource: record(1) }, []],
    ]) {
      const { status, body } = await search(sought, request)
      t.strictSame([status, JSON.stringify(body.results)], [200, JSON.stringify(results)], section)
    }

    const first = (await search('subject', { ...readers, page: { limit: 1 } })).body
    t.match(first, { page: { next_token: /./, count: 1 }, results: [{ id: 'alice' }] }, '4.5.1')
    const second = (await search('subject', { ...readers, page: { token: first.page.next_token } })).body
    t.strictSame(second, { page: { next_token: '', count: 1 }, results: [{ type: 'user', id: 'bob' }] }, '4.5.2')

    for (const [section, sought, request] of [
      ['4.7.1', 'subject', { ...readers, action: undefined }],
      ['4.7.1', 'resource', { ...readable, subject: undefined }],
      ['4.7.1', 'action', { subject: alice }],
      ['4.7.2', 'subject', ask(someone, 'read', some)],
      ['4.7.2', 'resource', ask(someone, 'read', some)],
      ['4.7.2', 'action', { subject: someone, resource: record(1) }],
    ]) {
      t.equal((await search(sought, request)).status, 400, section)
    }
  })
}

t.test('certification, Discovery level', async (t) => {
  const metadata = async (config) => (await (await serve(t, { config })).get('/.well-known/authzen-configuration')).body
  t.hasStrict(await metadata({ publicUrl: 'https://pdp.test/', apiKey: 'key' }), {
    policy_decision_point: 'https://pdp.test',
    access_evaluation_endpoint: 'https://pdp.test/access/v1/evaluation',
    access_evaluations_endpoint: 'https://pdp.test/access/v1/evaluations',
    search_subject_endpoint: 'https://pdp.test/access/v1/search/subject',
    search_resource_endpoint: 'https://pdp.test/access/v1/search/resource',
    search_action_endpoint: 'https://pdp.test/access/v1/search/action',
  })
  t.match((await metadata()).policy_decision_point, /^http:\/\/127.0.0.1:\d+$/)
})

t.test(
  'the short-circuit semantics stop at their first denial or permit, and a failure counts as a denial',
  async (t) => {
    const { post } = await serve(t, { policy })
    const run = async (semantic, evaluations) =>
      (await post('/access/v1/evaluations', { options: { evaluations_semantic: semantic }, evaluations })).body
    const decisions = async (...given) =>
      (await run(...given)).evaluations.map(({ decision, context }) => context.error?.status ?? decision)
    t.strictSame(await decisions('deny_on_first_deny', [reading, refused, reading]), [true, false])
    t.strictSame(await decisions('deny_on_first_deny', [reading, {}, reading]), [true, 400])
    t.strictSame(await decisions('deny_on_first_deny', [{}, reading]), [400])
    t.strictSame(await decisions('permit_on_first_permit', [refused, {}, reading, refused]), [false, 400, true])
    t.strictSame(await decisions('permit_on_first_permit', [refused, refused]), [false, false])
    t.equal((await run('first', [reading])).code, 'invalid_request')
    t.equal((await run('execute_all', Array(1001).fill({}))).code, 'batch_too_large')
  },
)

t.test('a grant with restrictions is false, unless the caller says that it honours them', async (t) => {
  const { post } = await serve(t, { policy: example('clinic') })
  const evaluate = async (context) =>
    (await post('/access/v1/evaluation', { ...ask(user('c', { role: 'clerk' }), 'view', record(1)), context })).body
  t.hasStrict(await evaluate(), { decision: false, context: { reason: 'restrictions_not_accepted', status: 403 } })
  t.hasStrict(await evaluate({ restrictions: true }), { decision: true, context: { fields: ['billing', 'name'] } })
})

if (vectors) {
  t.test("the working group's Todo vectors pass", async (t) => {
    t.strictSame(await runVectors(t, `${vectors}/todo`), { passed: 43, failures: [] })
  })
}
