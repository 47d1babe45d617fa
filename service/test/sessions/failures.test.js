import { readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { bearer } from '../support/admin.js'
import { eventually } from '../support/eventually.js'
import { example, folderWith } from '../support/files.js'
import { needsRedis, startRedis } from '../support/redis.js'
import { EDITOR, serveSessions } from '../support/sessions.js'

const ROUTES = [
  ['POST', '', { claims: EDITOR }],
  ['POST', '/refresh', { refreshToken: `gwr_${'0'.repeat(32)}_${'A'.repeat(65)}` }],
  ['POST', '/logout', { refreshToken: `gwr_${'0'.repeat(32)}_${'A'.repeat(65)}` }],
  ['GET', '?subject=eve'],
  ['DELETE', '?subject=eve'],
  ['DELETE', '/id'],
  ['POST', '/attempts', { account: 'eve' }],
  ['POST', '/attempts/clear', { account: 'eve' }],
]

/** The different codes that the routes answer. */
async function codes(ask) {
  const answers = await Promise.all(ROUTES.map((route) => ask(...route)))
  return [...new Set(answers.map(({ body }) => body.code))]
}
const sending =
  ({ send }, headers) =>
  (method, path, body) =>
    send(method, `/v1/sessions${path}`, body, headers)

t.test('each route needs the right "sessions", and rotation the right "admin"', async (t) => {
  const keys = [
    { name: 'app', key: 'app-key', rights: ['decide', 'admin'] },
    { name: 'acme', key: 'acme-key', tenant: 'acme' },
    { name: 'login', key: 'login-key', rights: ['sessions'] },
  ]
  const service = await serveSessions(t, { keys })
  t.same(await codes(sending(service)), ['caller_unauthorized'])
  for (const key of ['app-key', 'acme-key']) t.same(await codes(sending(service, bearer(key))), ['caller_forbidden'])
  t.equal((await sending(service, bearer('login-key'))(...ROUTES[0])).status, 200)
  t.equal((await service.post('/admin/v1/session-keys/rotate', {}, bearer('login-key'))).status, 403)
})

t.test('without such a key, a replica verifies tokens, issues none, and writes nothing', async (t) => {
  const data = folderWith()
  const verifier = await serveSessions(t, { data, adminKey: undefined })
  t.same(await codes(sending(verifier)), ['admin_disabled'])
  t.same([(await verifier.get('/.well-known/jwks.json')).body, readdirSync(data)], [{ keys: [] }, []])
  t.equal(await verifier.use(await (await serveSessions(t, { data })).login()), 'granted')
})

t.test('bad requests are refused by name, and start no session', async (t) => {
  const { login, ask, sessions } = await serveSessions(t)
  for (const name of ['iss', 'aud', 'exp', 'nbf', 'iat', 'jti', 'sid']) {
    t.match(await login({ ...EDITOR, [name]: null }), { status: 400, code: 'reserved_claim', detail: name })
  }
  t.match(await login({ roles: ['admin'] }), { status: 400, code: 'invalid_subject' })
  t.match(await login({ ...EDITOR, groups: 'x'.repeat(40_000) }), { status: 400, code: 'token_too_large' })
  const requests = [
    ['POST', '', { claims: [] }],
    ['POST', '', { claims: EDITOR, expiresIn: 1e9 }],
    ['POST', '', { claims: EDITOR, label: 'x'.repeat(257) }],
    ['POST', '/refresh', {}],
    ['POST', '/attempts', { account: '' }],
    ['DELETE', ''],
    ['DELETE', '?subject=a&subject=b'],
  ]
  for (const request of requests) t.equal((await ask(...request)).body.code, 'invalid_request')
  t.same(await sessions.list('eve'), [])
})

t.test('directory.yaml disables a subject too, and a session ends when another claim becomes the id', async (t) => {
  const access = readFileSync(join(example('starter'), 'access.yaml'), 'utf8')
  const policy = folderWith({ 'access.yaml': access, 'directory.yaml': { subjects: { off: { disabled: true } } } })
  const { login, refresh, reload } = await serveSessions(t, {}, {}, policy)
  t.equal((await login({ sub: 'off' })).code, 'subject_disabled')
  const tokens = await login({ ...EDITOR, uid: 'off' })
  writeFileSync(join(policy, 'access.yaml'), `${access}\nsubject: {id: uid}\n`)
  await reload()
  t.equal((await refresh(tokens)).code, 'session_revoked')
})

t.test('while Redis is down or has lost writes, nothing is issued, counted or allowed', needsRedis, async (t) => {
  const redis = await startRedis(t)
  const service = await serveSessions(t, { redis: redis.url, maxStaleness: 0.5 })
  const tokens = await service.login()
  t.equal(await service.use(tokens), 'granted')

  await redis.kill()
  t.same(await codes(service.ask), ['store_unavailable'])
  await t.rejects(service.sessions.attempt({ account: 'eve' }), { status: 503 })
  await t.rejects(service.sessions.refresh({ refreshToken: tokens.refreshToken }), { status: 503 })
  t.ok(await eventually(async () => (await service.use(tokens)) === 'store_unavailable'))

  await redis.start()
  await eventually(async () => (await service.use(tokens)) === 'store_rolled_back')
  t.same(await codes(service.ask), ['store_rolled_back'])
  await service.call('POST', '/store/accept')
  t.same([await service.use(tokens), (await service.refresh(tokens)).code], ['token_invalid', 'refresh_token_invalid'])
  t.equal(await service.use(await service.login()), 'granted')
})
