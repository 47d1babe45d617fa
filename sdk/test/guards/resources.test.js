import tap from 'tap'
import { as, DOCUMENTS, inEachFramework, load, ok } from './support/world.js'

await inEachFramework(tap, (t, { start, real, fromBody, fromHeader, fromPath, fromQuery }) => {
  t.test('the id comes from the path, the query, a header or the body', async (t) => {
    const { call, status } = await start(t, ({ can }) => [
      ['GET /folders/:name', can('folder:open', { id: fromPath('name') }), ok],
      ['GET /query', can('folder:open', { id: fromQuery('name') }), ok],
      ['GET /header', can('folder:open', { id: fromHeader('X-Folder') }), ok],
      ['POST /body', can('folder:open', { id: fromBody('name') }), (access, body) => body],
    ])
    for (const [name, expected] of Object.entries({ 'a/b é': 200, 'a%2Fb é': 403, other: 403 })) {
      t.equal(await status(`GET /folders/${encodeURIComponent(name)}`, as.viewer), expected)
      t.equal(await status(`GET /query?name=${encodeURIComponent(name)}`, as.viewer), expected)
      t.equal(await status('GET /header', { ...as.viewer, 'x-folder': name }), expected)
      t.equal(await status('POST /body', as.viewer, { name }), expected)
    }
    t.same(
      (await call('POST /body', as.viewer, { name: 'a/b é' })).body,
      { name: 'a/b é' },
      'the handler can read it too',
    )
  })

  t.test('attributes come from the request or are given', async (t) => {
    const attributes = { tenantId: fromPath('tenant'), withdrawn: false }
    const { status } = await start(t, ({ can }) => [
      { prefix: '/t/:tenant', checks: [can('document:read', { attributes })], routes: [['GET /summary', ok]] },
    ])
    t.equal(await status('GET /t/acme/summary', as.viewer), 200)
    t.equal(await status('GET /t/globex/summary', as.viewer), 403)
  })

  t.test('a value that is absent, repeated or not a text is a 400 that names it', async (t) => {
    const { call, status } = await start(t, ({ can }) => [
      ['GET /query', can('folder:open', { id: fromQuery('name') }), ok],
      ['POST /body', can('folder:open', { id: fromBody('name') }), ok],
    ])
    for (const query of ['', '?name=', '?name=a%2Fb+%C3%A9&name=other', `?name=${'x'.repeat(4097)}`]) {
      t.match(await call(`GET /query${query}`, as.viewer), { status: 400, body: { detail: /query parameter "name"/ } })
    }
    for (const body of [{}, [], { name: ['a/b é'] }, { name: { $ne: '' } }, '{"name": 9007199254740993}', '{']) {
      t.equal(await status('POST /body', as.viewer, body), 400, JSON.stringify(body))
    }
  })

  t.test('a loader runs once for all checks and the handler, and not at all after a refusal', async (t) => {
    let reads = 0
    const counted = async (request) => (reads++, load(request))
    const handler = async (access) => [access.resource, await access.load(counted)]
    const { call, status } = await start(t, ({ can }) => [
      {
        prefix: '/d/:id',
        checks: [can('report:read'), can('document:read', { load: counted })],
        routes: [['GET /edit', can('document:update', { load: counted }), handler]],
      },
    ])
    t.same([(await call('GET /d/memo/edit', as.editor)).body, reads], [[DOCUMENTS[0], DOCUMENTS[0]], 1])
    t.same([await status('GET /d/memo/edit', as.operator), reads], [403, 1])
  })

  t.test('a missing resource and a hidden one give the same answer, byte for byte', async (t) => {
    const find = ({ id }) => load({ params: { id } })
    const { call } = await start(t, ({ can, anyOf, anyone }) => [
      ['GET /d/:id', can('document:read', { load }), ok],
      ['DELETE /d/:id', anyOf(can('document:delete', { load }), can('console:open')), ok],
      ['PATCH /d/:id', can('document:update', { load, changes: fromBody() }), ok],
      ['POST /late', anyone, (access, body) => access.enforce('document:read', find(body))],
    ])
    const askings = {
      read: (id, who) => call(`GET /d/${id}`, who),
      'any-of': (id, who) => call(`DELETE /d/${id}`, who),
      update: (id, who) => call(`PATCH /d/${id}`, who, { title: 'New' }),
      'in the handler': (id, who) => call('POST /late', who, { id }),
    }
    for (const [who, status] of Object.entries({
      nobody: 401,
      expired: 401,
      garbled: 401,
      outsider: 404,
      disabled: 403,
    })) {
      for (const [how, ask] of Object.entries(askings)) {
        const [missing, ...hidden] = await Promise.all(['none', 'memo', 'recall'].map((id) => ask(id, as[who])))
        t.equal(missing.status, status, `${who}, ${how}`)
        t.strictSame(hidden, [missing, missing], `${who}, ${how}`)
      }
    }
    t.equal((await call('GET /d/flyer')).status, 200, 'what is public needs no credential')
    t.equal((await call('DELETE /d/memo', as.viewer)).status, 403, 'what the subject may read is not hidden')
  })

  t.test("an error in a loader or a handler goes to the application's error handler", async (t) => {
    const fail = () => Promise.reject(new Error('The database is down.'))
    const { call } = await start(t, ({ can, anyone }) => [
      ['GET /loader', can('document:read', { load: fail }), () => t.fail('ran')],
      ['GET /empty', can('document:read', { load: () => Promise.reject() }), () => t.fail('ran')],
      ['GET /handler', anyone, fail],
    ])
    t.match(await call('GET /loader', as.viewer), { status: 500, text: 'crashed' })
    t.match(await call('GET /empty', as.viewer), { status: 500 })
    t.match(await call('GET /handler'), { status: 500, text: 'crashed' })
  })

  t.test('a loaded row needs an id, of its own or from the check', async (t) => {
    const bare = () => ({ ...DOCUMENTS[0], id: undefined })
    const { status, errors } = await start(t, ({ can }) => [
      ['GET /without', can('document:read', { load: bare }), ok],
      ['GET /with/:id', can('document:read', { load: bare, id: fromPath('id') }), ok],
    ])
    t.same([await status('GET /without', as.viewer), await status('GET /with/memo', as.outsider)], [500, 404])
    t.match(errors, [{ code: 'invalid_guard', message: /has no id/ }])
  })

  t.test("only the listed attributes of a row are sent, also from an ORM's instance", async (t) => {
    const sent = []
    const pdp = { ...real, authorize: (check) => (sent.push(check.resource), real.authorize(check)) }
    const instance = { id: 'memo', toJSON: () => ({ ...DOCUMENTS[0], scan: 'x'.repeat(2 ** 21) }) }
    const options = { pdp, attributes: { document: ['tenantId', 'withdrawn'] } }
    const { status } = await start(
      t,
      ({ can }) => [['GET /d', can('document:read', { load: () => instance }), ok]],
      options,
    )
    t.equal(await status('GET /d', as.viewer), 200)
    t.same(sent, [{ type: 'document', id: 'memo', attributes: { tenantId: 'acme', withdrawn: false } }])
  })
})
