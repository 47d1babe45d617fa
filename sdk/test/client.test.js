import { setImmediate as nextTick } from 'node:timers/promises'
import { build } from 'esbuild'
import { createClient, DeniedError, GatewrightError, RequestError, UnavailableError } from 'gatewright-sdk'
import t from 'tap'
import { createPdp } from '../../service/dist/index.js'
import { example } from '../../service/test/support/files.js'
import { listen } from '../../service/test/support/listen.js'
import { serve } from '../../service/test/support/service.js'

const failureOf = (promise) =>
  promise.then(
    () => 'no failure',
    (error) => error,
  )
const chart = { type: 'record', id: 1, attributes: { doctors: ['d1'], sealedUntil: null } }
const viewing = (claims, rest) => ({ subject: { claims }, action: 'view', resource: chart, ...rest })
const asDoctor = viewing({ sub: 'd1', role: 'doctor' })
const asClerk = viewing({ sub: 'c', role: 'clerk' })
const inEmergency = viewing({ sub: 'd2', role: 'doctor' }, { context: { emergency: true } })

const clients = {
  'over HTTP': async (t, options) =>
    createClient({ url: `${(await serve(t, { policy: example('clinic') })).url}/`, ...options }),
  'in process': (_, options) => createPdp({ policy: example('clinic'), ...options }),
}

for (const [where, connect] of Object.entries(clients)) {
  t.test(`${where}, a denial is a value to authorize and an error to enforce`, async (t) => {
    const pdp = await connect(t)
    const exporting = { ...asDoctor, action: 'export' }
    t.hasStrict(await pdp.authorize(exporting), { allowed: false, reason: 'step_up_required' })
    t.equal((await pdp.enforce(asDoctor)).allowed, true)
    const error = await failureOf(pdp.enforce(exporting, { restrictions: true }))
    t.ok(error instanceof DeniedError && error instanceof GatewrightError)
    t.hasStrict(error, { code: 'step_up_required', status: 401, decision: { challenge: 'mfa' } })
    t.equal(
      (await pdp.filter({ subject: asDoctor.subject, action: 'update', resourceType: 'record' })).kind,
      'conditional',
    )
    t.strictSame(await pdp.permissions({ subject: asClerk.subject }), { possible: { record: ['view', 'update'] } })
  })

  t.test(`${where}, enforce drops no field limit or obligation`, async (t) => {
    const bare = await connect(t)
    for (const request of [asClerk, { ...asClerk, fields: [] }, inEmergency]) {
      t.hasStrict(await failureOf(bare.enforce(request)), { code: 'restrictions_not_accepted', status: 403 })
    }
    t.equal((await bare.enforce({ ...asClerk, fields: ['name'] })).allowed, true)
    t.strictSame((await bare.enforce(asClerk, { restrictions: true })).fields, ['billing', 'name'])

    const notified = []
    const notify = async (_, request) => {
      if (notified.push(request) > 1) throw new Error('the office is closed')
    }
    const dutiful = await connect(t, { obligations: { 'notify-privacy-office': notify } })
    await dutiful.enforce(inEmergency)
    t.strictSame(notified, [inEmergency])
    await t.rejects(dutiful.enforce(inEmergency), { message: 'the office is closed' })
  })

  t.test(`${where}, values keep their meaning or are refused`, async (t) => {
    const pdp = await connect(t)
    const subject = { claims: { sub: 2n ** 63n, role: 'doctor', amr: ['mfa'] } }
    const sealed = (sealedUntil) =>
      pdp.authorize({
        subject,
        action: 'export',
        resource: { type: 'record', attributes: { doctors: [2n ** 63n], sealedUntil } },
      })
    t.equal((await sealed(new Date(0))).reason, 'granted')
    t.equal((await sealed(undefined)).reason, 'undecidable')
    for (const value of [new Date('never'), NaN])
      t.hasStrict(await failureOf(sealed(value)), { status: 500, code: 'invalid_request' })
    t.hasStrict(await failureOf(sealed(2 ** 63)), { status: 500, code: 'unsafe_integer' })
    t.hasStrict(await failureOf(pdp.batch({ checks: [] })), { status: 500, code: 'invalid_request' })
    t.hasStrict(await failureOf(pdp.authorize(asDoctor, { signal: AbortSignal.abort() })), { code: 'aborted' })
  })
}

t.test('the key is sent, and never shown in an error', async (t) => {
  const { url } = await serve(t, { policy: example('clinic'), config: { apiKey: 'right' } })
  t.equal((await createClient({ url, apiKey: 'right' }).authorize(asDoctor)).allowed, true)
  const error = await failureOf(createClient({ url, apiKey: 'wrong' }).authorize(asDoctor))
  t.ok(error instanceof RequestError)
  t.hasStrict(error, { code: 'caller_unauthorized', status: 500 })
  for (const options of [{ apiKey: 'hidden\n' }, { url: 'http://a:hidden@localhost' }, { url: 'localhost:8181' }]) {
    t.throws(() => createClient(options), { code: 'invalid_option', message: /^(?!.*hidden)/ })
  }
})

t.test('no answer but a whole, consistent one is believed', async (t) => {
  const allow = { allowed: true, status: 200, reason: 'granted', id: 'i', policy: 'p' }
  let answer
  const pdp = createClient(
    await listen(t, (_, response) => response.writeHead(answer[0], { location: '/' }).end(answer[1])),
  )
  const nonsense = [
    ...['', 'true', 'null', '{}', '[]', '<html>', '{"allowed":true'].map((body) => [200, body]),
    ...[
      { allowed: 'true' },
      { status: 403 },
      { reason: 'no_grant' },
      { allowed: false },
      { fields: 'a' },
      { obligations: {} },
    ].map((change) => {
      const decision = { ...allow, ...change }
      return [200, JSON.stringify({ ...decision, decisions: [decision] })]
    }),
    ...[
      '{"decisions":[]}',
      JSON.stringify({ decisions: [allow, allow] }),
      '{"kind":"conditional","exact":true,"id":"i"}',
      '{"results":[]}',
    ].map((body) => [200, body]),
    ...[201, 307, 404, 500].map((status) => [status, JSON.stringify(allow)]),
  ]
  for (answer of nonsense) {
    const calls = [
      pdp.authorize(asDoctor),
      // In a tick of its own, and then three in one batch.
      nextTick().then(() => pdp.enforce(asDoctor)),
      ...[1, 2, 3].map(() => pdp.enforce({ ...asDoctor, explain: true })),
      pdp.batch({ checks: [asDoctor] }),
      pdp.filter({}),
      pdp.permissions({ resources: [chart] }),
      pdp.permissions({}),
    ]
    const codes = (await Promise.all(calls.map(failureOf))).map(
      (error) => error instanceof UnavailableError && error.code,
    )
    t.strictSame(codes, Array(9).fill('invalid_response'), answer.join(' '))
  }
  answer = [503, '{"code":"keys_unavailable","detail":"why"}']
  t.hasStrict(await failureOf(pdp.enforce(asDoctor)), {
    code: 'keys_unavailable',
    status: 503,
  })
})

t.test('a service that is silent, stalls, hangs up or is gone never allows', async (t) => {
  const codeWith = async (handler, options) =>
    (await failureOf(createClient(await listen(t, handler)).enforce(asDoctor, options))).code
  t.equal(await codeWith(() => {}, { timeout: 50 }), 'timeout')
  t.equal(await codeWith((_, response) => response.write('{"allowed":true'), { timeout: 50 }), 'timeout')
  t.equal(await codeWith(({ socket }) => socket.destroy()), 'unreachable')
  const controller = new AbortController()
  t.equal(await codeWith(() => controller.abort(), { signal: controller.signal }), 'aborted')

  const gone = await listen(t)
  gone.close()
  t.hasStrict(await failureOf(createClient(gone).authorize(asDoctor)), { code: 'unreachable', status: 503 })
  const deaf = createClient({ url: gone.url, timeout: 20, fetch: () => new Promise(() => {}) })
  t.equal((await failureOf(deaf.authorize(asDoctor))).code, 'timeout', 'even if fetch ignores its signal')
})

t.test('the client is under 10 KB minified, and bundles for a browser', async (t) => {
  const stdin = { contents: "export { createClient } from '../dist/esm/index.js'", resolveDir: import.meta.dirname }
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false })
  t.ok(outputFiles[0].contents.length < 10_000, `${outputFiles[0].contents.length} bytes`)
})
