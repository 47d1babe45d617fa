import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { spawnService } from '../support/command.js'
import { example, folderWith } from '../support/files.js'
import { faultsOf } from '../support/pdp.js'
import { serve } from '../support/service.js'
import { creating, ISSUER, SECRET, sign } from '../support/tokens.js'

const parseLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))

t.test('each decision is one line that says who, what and why, and holds no secret', async (t) => {
  const decisionLog = join(folderWith({ log: '{"earlier":true}\n' }), 'log')
  const service = await serve(t, {
    config: { decisionLog, apiKey: 'caller-key', issuers: [{ ...ISSUER, secret: SECRET }] },
  })
  const headers = { authorization: 'Bearer caller-key', 'x-request-id': 'r-1' }
  const forged = 'x"}\n{"allowed":true'
  const token = await sign({ sub: forged, email: 'private' })
  const allow = await service.authorize(creating(token), headers)
  const batch = await service.post(
    '/v1/authorize/batch',
    { checks: [creating(`${token}x`), { action: 'read', resource: { type: 'document', id: 7 } }] },
    headers,
  )
  await service.post('/v1/filter', { subject: { token }, action: 'read', resourceType: 'document' }, headers)
  await service.post('/v1/authorize/batch', { checks: [creating(token), creating('a'.repeat(40_000))] }, headers)
  await service.close()

  const text = readFileSync(decisionLog, 'utf8')
  const [earlier, first, ...rest] = parseLines(text)
  t.strictSame(earlier, { earlier: true })
  t.strictSame(first, {
    level: 30,
    time: first.time,
    id: allow.id,
    policy: allow.policy,
    subject: forged,
    tenant: 'acme',
    action: 'create',
    resource: { type: 'document' },
    allowed: true,
    status: 200,
    reason: 'granted',
    role: 'editor',
    caller: 'default',
    requestId: 'r-1',
  })
  t.hasStrict(rest, [
    { id: batch.body.decisions[0].id, subject: null, reason: 'token_invalid' },
    { id: batch.body.decisions[1].id, resource: { type: 'document', id: 7 }, reason: 'unauthenticated' },
    { subject: forged, filter: 'conditional' },
  ])
  t.equal(rest.length, 3, 'a request that failed logs no decision')
  t.notMatch(text + JSON.stringify(service.logged), /eyJ|caller-key|private|thirty-two/)
})

t.test('by default it is standard output, and SIGTERM loses no line', async (t) => {
  const service = await spawnService(t, ['--policy', example('starter')])
  const checks = Array(1000).fill({ action: 'read', resource: { type: 'document' } })
  const answers = await Promise.all([1, 2, 3].map(() => service.post('/v1/authorize/batch', { checks })))
  t.equal(await service.stop(), 0)
  const ids = answers.flatMap(({ body }) => body.decisions.map(({ id }) => id))
  t.strictSame(
    parseLines(service.output.stdout)
      .map(({ id }) => id)
      .sort(),
    ids.sort(),
  )
})

t.test('a log that cannot be opened stops start-up', async (t) => {
  t.match(await faultsOf(() => serve(t, { config: { decisionLog: join(folderWith(), 'no/such/log') } })), [
    /cannot be opened.*ENOENT/,
  ])
})
