import { createClient } from 'gatewright-sdk'
import { createAdmin } from 'gatewright-sdk/admin'
import t from 'tap'
import { spawnService } from '../../service/test/support/command.js'
import { example } from '../../service/test/support/files.js'
import { listen } from '../../service/test/support/listen.js'
import { httpTransport } from '../dist/esm/transport.js'

const reading = {
  subject: { claims: { sub: 'u1', tenant: 'acme', roles: ['viewer'] } },
  action: 'read',
  resource: { type: 'document', attributes: { ownerId: null, tenantId: 'acme' } },
}
const allow = (response) => response.end('{"allowed":true,"status":200,"reason":"granted","id":"i"}')
const hangUp = (response) => response.destroy()
const busy = (headers) => (response) => response.writeHead(503, headers).end('{"code":"store_busy"}')

/** Answers in these ways in turn, and then always in the last. */
async function replica(t, ...ways) {
  const times = []
  const { url } = await listen(t, (_, response) => (ways[times.push(performance.now()) - 1] ?? ways.at(-1))(response))
  return { url, times }
}

t.test('a rolling restart of two replicas under load fails no call', async (t) => {
  const start = (...flags) => spawnService(t, ['--policy', example('starter'), ...flags])
  const replicas = await Promise.all([start(), start()])
  const pdp = createClient({ url: replicas.map(({ url }) => url), timeout: 20_000 })
  const failures = []
  let isRunning = true
  const keepAsking = async (ask) => {
    while (isRunning) await ask().catch((error) => failures.push(error))
  }
  const load = [
    () => pdp.enforce(reading),
    () => pdp.enforce(reading),
    () => Promise.all([pdp.enforce(reading), pdp.enforce(reading)]),
    () => pdp.filter({ subject: reading.subject, action: 'read', resourceType: 'document' }),
    () => pdp.permissions({ subject: reading.subject }),
  ].map(keepAsking)
  const decides = ({ child }) => new Promise((resolve) => child.stdout.once('data', resolve))

  await Promise.all(replicas.map(decides))
  for (const [index, signal] of ['SIGTERM', 'SIGKILL'].entries()) {
    await replicas[index].stop(signal)
    await decides(await start('--port', new URL(replicas[index].url).port))
  }
  isRunning = false
  await Promise.all(load)
  t.strictSame(failures, [])
})

t.test('calls take turns over the replicas, and pass over one that has just failed', async (t) => {
  const [one, two, bad] = [
    await replica(t, allow),
    await replica(t, allow),
    await replica(t, busy({ 'retry-after': 60 })),
  ]
  const healthy = createClient({ url: [one.url, two.url] })
  for (let call = 0; call < 4; call++) await healthy.enforce(reading)
  t.strictSame([one.times.length, two.times.length], [2, 2])

  const limping = createClient({ url: [bad.url, one.url] })
  for (let call = 0; call < 10; call++) await limping.enforce(reading)
  t.ok(bad.times.length >= 1 && bad.times.length < 5, `${bad.times.length} tries`)
})

t.test('a read is tried again after a lost connection or a 503, a bounded number of times', async (t) => {
  const cutShort = (response) => response.write('{"allowed":true', () => response.destroy())
  t.equal((await createClient(await replica(t, cutShort, busy(), allow)).enforce(reading)).allowed, true)

  const down = await replica(t, hangUp)
  await t.rejects(createClient(down).enforce(reading), { code: 'unreachable' })
  t.equal(down.times.length, 3)

  const broken = await replica(t, (response) => response.writeHead(500).end('{"code":"internal_error"}'))
  await t.rejects(createClient(broken).enforce(reading), { code: 'internal_error' })
  t.equal(broken.times.length, 1)
})

t.test('Retry-After is waited for where it fits the deadline, and else the call fails at once', async (t) => {
  const soon = await replica(t, busy({ 'retry-after': 1 }), allow)
  await createClient(soon).enforce(reading)
  t.ok(soon.times[1] - soon.times[0] > 990)

  for (const wait of [60, new Date(Date.now() + 60_000).toUTCString()]) {
    const late = await replica(t, busy({ 'retry-after': wait }), allow)
    await t.rejects(createClient(late).enforce(reading), { code: 'store_busy' })
    t.equal(late.times.length, 1)
  }
})

t.test('an admin write and a session call are sent once; an admin read is repeated', async (t) => {
  for (const fail of [hangUp, busy()]) {
    const { url, times } = await replica(t, fail)
    const options = { url: [url, url] }
    const calls = [
      () => createAdmin(options).subjects.put('ana', {}),
      () => createAdmin(options).subjects.unassign('ana', { role: 'viewer' }),
      () => httpTransport(options)('/v1/sessions/refresh', { refreshToken: 'r' }),
      () => httpTransport(options)('/v1/sessions?subject=ana', undefined, { method: 'GET' }),
    ]
    for (const call of calls) await t.rejects(call, { name: 'UnavailableError' })
    t.equal(times.length, calls.length)
    await t.rejects(createAdmin(options).subjects.get('ana'))
    t.equal(times.length, calls.length + 4)
  }
})
