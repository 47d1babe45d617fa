import { createClient } from 'gatewright-sdk'
import { createGuard } from 'gatewright-sdk/fetch'
import { sessionCookies } from 'gatewright-sdk/sessions'
import tap from 'tap'
import { EDITOR, serveSessions, stopClock } from '../../../service/test/support/sessions.js'
import { inEachFramework } from './support/site.js'

const [ACCESS, PAYLOAD, REFRESH] = ['access', 'payload', 'refresh'].map((kind) => `__Host-gw-${kind}`)
const withoutValues = (set) => set.map((line) => line.replace(/=[^;]*/, ''))
const padded = (length) => ({ claims: { groups: 'x'.repeat(length) } })

inEachFramework(tap, (t, start) => {
  t.test('a login sets safe cookies that expire with their tokens, and a logout ends their session', async (t) => {
    stopClock(t)
    const { login, call, status, cookies, header, service } = await start(t)
    t.equal(await status('GET /edit'), 401)
    const { set, headers, body } = await login({}, { 'user-agent': 'Lynx' })
    t.same(withoutValues(set), [
      `${ACCESS}; Max-Age=600; Path=/; SameSite=Lax; Secure; HttpOnly`,
      `${REFRESH}; Max-Age=14400; Path=/; SameSite=Lax; Secure; HttpOnly`,
      '__Host-gw-state; Max-Age=14400; Path=/; SameSite=Lax; Secure',
    ])
    t.equal(headers['cache-control'], 'no-store')
    t.match(await service.sessions.list('eve'), [{ id: body.sessionId, label: 'Lynx' }])
    const next = await call('GET /edit')
    t.same([next.status, next.set], [200, []])

    const cookie = header()
    t.same([await status('POST /logout'), cookies(), await status('POST /logout')], [200, {}, 200])
    t.match(await call('GET /edit', { cookie }), { status: 401, body: { code: 'token_revoked' } })
  })

  t.test('a token that has expired, or is about to, is renewed once within the request', async (t) => {
    const pass = stopClock(t)
    const { login, call, cookies } = await start(t, { settings: { reuseGrace: 0 } })
    await login()
    const steps = [
      [601, 'POST /edit', 200],
      [580, 'GET /edit', 200],
      [601, 'GET /delete', 403],
      [0, 'POST /renew', 200],
    ]
    for (const [seconds, line, status] of steps) {
      const before = cookies()[REFRESH]
      pass(seconds)
      const answer = await call(line)
      t.same([answer.status, answer.set.length, answer.headers['cache-control']], [status, 3, 'no-store'], line)
      t.not(cookies()[REFRESH], before)
    }
  })

  for (const defaultErrors of [false, true]) {
    const handler = defaultErrors ? "the framework's" : "the application's"
    t.test(`a failure after a renewal does not cost the session, with ${handler} error handler`, async (t) => {
      const pass = stopClock(t)
      t.capture(console, 'error')
      const { login, status } = await start(t, { settings: { reuseGrace: 0 }, defaultErrors })
      await login()
      for (const line of ['GET /crash', 'GET /crash-loading']) {
        pass(601)
        t.same([await status(line), await status('GET /edit')], [500, 200], line)
      }
    })
  }

  t.test('parallel requests share a renewal, and a copied cookie that comes later ends the session', async (t) => {
    const pass = stopClock(t)
    const { login, status, header, another, cookies } = await start(t)
    await login()
    pass(601)
    const cookie = header()
    t.same(await Promise.all([1, 2, 3, 4].map(() => status('GET /edit', { cookie }))), [200, 200, 200, 200])
    pass(601)
    t.equal(await status('GET /edit'), 200)
    t.same([await another().status('GET /edit', { cookie }), await status('GET /edit'), cookies()], [401, 401, {}])
  })

  t.test('a dropped key costs a renewal, and an ended session sends a page to the login', async (t) => {
    const { login, call, status, cookies, service } = await start(t, { loginPage: '/login' })
    await login()
    await service.call('POST', '/session-keys/rotate', { dropOld: true })
    t.equal(await status('GET /edit'), 200)
    await service.sessions.endAll('eve')
    t.equal((await call('GET /edit', { accept: 'text/html' })).headers.location, '/login?returnTo=%2Fedit')
    t.same([cookies(), await status('POST /renew')], [{}, 401])
  })

  t.test('renewClaims changes the claims or ends the session, and its failure lets nobody in', async (t) => {
    const pass = stopClock(t)
    let renewClaims = (claims) => (t.same(Object.keys(claims), ['sub', 'tenant', 'roles']), claims)
    const options = { settings: { reuseGrace: 0 }, cookies: { renewClaims: (claims) => renewClaims(claims) } }
    const { login, status, cookies, service, errors } = await start(t, options)
    await login()
    const later = (line) => (pass(601), status(line))
    t.equal(await later('GET /edit'), 200)
    renewClaims = () => Promise.reject(new Error('The database is down.'))
    t.same([await later('GET /edit'), await status('GET /edit'), cookies()[ACCESS]], [500, 500, undefined])
    t.match(errors[0], { code: 'renew_claims_failed', cause: { message: 'The database is down.' } })
    renewClaims = (claims) => ({ ...claims, roles: ['admin'] })
    t.equal(await status('GET /delete'), 200)
    renewClaims = () => undefined
    t.same([await later('GET /edit'), cookies(), await service.sessions.list('eve')], [401, {}, []])
  })

  t.test('a token beyond 4 KB is split, and one beyond three cookies is refused by name', async (t) => {
    const { login, status, cookies, errors, header, service, another } = await start(t)
    const pieces = () => Object.keys(cookies()).filter((name) => name.startsWith(ACCESS))
    await login(padded(8000))
    t.same([pieces(), await status('GET /edit')], [[ACCESS, `${ACCESS}.1`, `${ACCESS}.2`], 200])
    const cookie = header().replace(/__Host-gw-(access\.1|refresh)=[^;]*/g, '')
    t.equal(await another().status('GET /edit', { cookie }), 401, 'a piece is missing')
    await login()
    t.same([pieces(), await status('GET /edit')], [[ACCESS], 200])
    t.equal((await service.sessions.list('eve')).length, 1, 'a login ends the session that it replaces')

    const { status: refused, set } = await another().login(padded(9000))
    t.same([refused, set, (await service.sessions.list('eve')).length], [500, [], 1])
    t.match(errors, [{ code: 'token_too_large', message: /cookies hold 11400/ }])
    t.equal((await another().login(padded(40_000))).status, 500)
    t.match(errors[1], { code: 'token_too_large', message: /limits.tokenBytes/ })
  })

  t.test('scripts can be given the payload, which is worth nothing without its signature', async (t) => {
    stopClock(t)
    const { login, status, cookies, another } = await start(t, { cookies: { readablePayload: true } })
    const { set } = await login(padded(4000))
    const readable = set.filter((line) => !line.includes('HttpOnly')).map((line) => line.split('=')[0])
    t.same(readable, [PAYLOAD, `${PAYLOAD}.1`, '__Host-gw-state'])
    t.equal(await status('GET /edit'), 200)
    await login()
    const { [PAYLOAD]: payload, [ACCESS]: signature } = cookies()
    const [head, claims, ...rest] = payload.split('.')
    t.match([JSON.parse(Buffer.from(claims, 'base64url')), rest.length], [{ sub: 'eve' }, 0])

    const raised = Buffer.from(Buffer.from(claims, 'base64url').toString().replace('editor', 'admin')).toString(
      'base64url',
    )
    const sending = (cookie) => another().status('GET /edit', { cookie })
    t.equal(await sending(`${PAYLOAD}=${payload}; ${ACCESS}=${signature}`), 200)
    t.equal(await sending(`${PAYLOAD}=${payload}`), 401)
    t.equal(await sending(`${PAYLOAD}=${head}.${raised}; ${ACCESS}=${signature}`), 401)
  })

  t.test('cookies can be renamed for plain HTTP, and garbled ones are a 401', async (t) => {
    const { login, status, errors } = await start(t, { cookies: { name: 'shop', secure: false } })
    t.match((await login()).set[0], /^shop-access=[^;]+; Max-Age=\d+; Path=\/; SameSite=Lax; HttpOnly$/)
    for (const value of ['', 'a.b.c', '%00"é', '~', 'x'.repeat(5000)]) {
      t.equal(await status('GET /edit', { cookie: `shop-access=${value}; shop-refresh=${value}` }), 401)
    }
    t.same(errors, [])
  })
})

tap.test(
  'what a fetch-style handler throws goes on to the framework, unless a failure would lose cookies',
  async (t) => {
    const { url, sessions } = await serveSessions(t)
    const errors = []
    const options = { credentials: sessionCookies(sessions), onError: (error) => errors.push(error) }
    const { handler, anyone, login } = createGuard(createClient({ url }), options)
    const throwing = (thrown, claims) =>
      handler(anyone, async (request) => {
        if (claims) await login(request, { claims })
        throw thrown
      })(new Request('https://app.test/'))

    const failure = new Error('private')
    t.equal(await throwing(failure).catch((error) => error), failure)
    const answer = await throwing(failure, EDITOR)
    t.same([answer.status, answer.headers.getSetCookie().length], [500, 3])
    t.notMatch(await answer.text(), 'private')
    t.strictSame(
      errors.map(({ code, cause }) => [code, cause]),
      [['handler_failed', failure]],
    )

    const redirect = await throwing(Response.redirect('https://app.test/home', 303), EDITOR).catch((thrown) => thrown)
    t.same([redirect.status, redirect.headers.getSetCookie().length], [303, 3])
    for (const signal of [Object.assign(new Error('NEXT_REDIRECT'), { digest: 'NEXT_REDIRECT' }), { status: 303 }]) {
      t.equal(await throwing(signal, EDITOR).catch((thrown) => thrown), signal)
    }
  },
)
