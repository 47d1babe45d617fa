import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { asking, serveDirectory } from '../support/admin.js'
import { folderWith } from '../support/files.js'
import { eventually } from '../support/eventually.js'
import { needsRedis, startCluster, startRedis, startSentinel } from '../support/redis.js'

const VIEWER = { claims: { roles: ['viewer'] } }
const outcomeOf = async ({ authorize }, sub, more) => {
  const { reason, code } = await authorize(asking(sub, 'read', { ...VIEWER, ...more }))
  return reason ?? code
}
const becomes = (service, sub, outcome) =>
  eventually(async () => (await outcomeOf(service, sub)) === outcome, `${sub} gets ${outcome}`)

/** A way to Redis that can go silent, as a network does. */
async function link(t, port) {
  const state = { isCut: false }
  const sockets = new Set()
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1')
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from)
      from.on('data', (data) => {
        // What follows a lost packet never arrives either.
        if (!(from.isDead ||= state.isCut)) to.write(data)
      })
      from.on('error', () => {}).on('close', () => to.destroy())
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close() && sockets.forEach((socket) => socket.destroy()))
  return Object.assign(state, { url: `redis://127.0.0.1:${server.address().port}` })
}

/**
 * Disables one subject after another through the first replica, while both are asked about those already disabled.
 * `fault` must leave Redis able to take writes again.
 */
async function underLoad(t, url, fault) {
  const replicas = [await serveDirectory(t, { redis: url }), await serveDirectory(t, { redis: url })]
  const disabled = []
  const wrong = []
  let isRunning = true
  t.teardown(() => (isRunning = false))
  const writing = async () => {
    for (let index = 0; isRunning; index++) {
      const id = `u${index}`
      // Both caches first learn that it is allowed.
      await Promise.all(replicas.map((replica) => outcomeOf(replica, id)))
      const written = await replicas[0].admin.subjects.patch(id, { disabled: true }).catch(() => sleep(20))
      if (written) disabled.push({ id, atLeast: written.revision })
    }
  }
  const reading = async (replica) => {
    for (let turn = 0; isRunning; turn++, await sleep(5)) {
      const { id, atLeast } = (turn % 2 ? disabled.at(-1) : disabled[turn % disabled.length]) ?? {}
      const outcome = id && (await outcomeOf(replica, id, replica === replicas[0] ? {} : { atLeast }))
      if (outcome === 'granted') wrong.push(id)
    }
  }
  const load = Promise.all([writing(), ...replicas.map(reading)])
  await eventually(() => disabled.length >= 20)
  await fault()
  const before = disabled.length
  await eventually(() => disabled.length >= before + 20)
  isRunning = false
  await load

  t.same(wrong, [])
  for (const replica of replicas) {
    await becomes(replica, 'somebody', 'granted')
    const checks = disabled.map(({ id }) => asking(id, 'read', VIEWER)).slice(-1000)
    const { body } = await replica.post('/v1/authorize/batch', { checks, atLeast: disabled.at(-1).atLeast })
    t.same(new Set(body.decisions.map(({ reason }) => reason)), new Set(['subject_disabled']))
  }
}

t.jobs = 2

t.test('Redis is killed and restarted under load, with no wrong allow', needsRedis, async (t) => {
  const redis = await startRedis(t, ['appendonly yes', 'appendfsync always'])
  await underLoad(t, redis.url, () => redis.kill().then(redis.start))
})

t.test('Sentinel fails over under load, with no wrong allow', needsRedis, async (t) => {
  const { url, primary, replica } = await startSentinel(t)
  await underLoad(t, `${url}&wait=1`, async () => {
    await primary.kill()
    await eventually(async () => (await replica.call('role'))[0] === 'master')
    // Writes wait for a replica, so the new primary needs one.
    await startRedis(t, [`replicaof 127.0.0.1 ${replica.port}`])
  })
})

t.test('a Cluster fails over under load, with no wrong allow', needsRedis, async (t) => {
  const { url, primary, replica } = await startCluster(t)
  await underLoad(t, `${url}?wait=1`, async () => {
    await primary.kill()
    await eventually(async () => (await replica.call('role'))[0] === 'master')
    await primary.start()
  })
})

t.test('a replica that is cut off stops deciding, recovers by itself, and misses no change', needsRedis, async (t) => {
  const redis = await startRedis(t)
  const way = await link(t, redis.port)
  const writer = await serveDirectory(t, { redis: redis.url })
  await writer.admin.subjects.put('ana', {})
  const cutOff = await serveDirectory(t, { redis: way.url, maxStaleness: 0.5 })
  await becomes(cutOff, 'ana', 'granted')

  way.isCut = true
  await writer.admin.subjects.put('ana', { disabled: true })
  await sleep(550)
  t.equal(await outcomeOf(cutOff, 'ana'), 'store_unavailable')
  t.match(await cutOff.get('/ready'), { status: 503, body: { code: 'store_unavailable' } })
  t.equal((await cutOff.get('/health')).status, 200)

  way.isCut = false
  await eventually(async () => (await cutOff.get('/ready')).status === 200)
  t.equal(await outcomeOf(cutOff, 'ana'), 'subject_disabled')
  t.match(
    cutOff.logged.filter(({ msg }) => msg.startsWith('The store')),
    [{ msg: /is not available/ }, { msg: /available again/ }],
  )
})

t.test('in a short outage what is cached is decided, and the rest is a 503', needsRedis, async (t) => {
  const redis = await startRedis(t)
  const service = await serveDirectory(t, { redis: redis.url, maxStaleness: 600 })
  await service.admin.subjects.put('ana', {})
  await outcomeOf(service, 'ana')
  await redis.kill()
  t.same([await outcomeOf(service, 'bo'), await outcomeOf(service, 'ana')], ['store_unavailable', 'granted'])
  await t.rejects(service.admin.subjects.put('ana', {}), { code: 'store_unavailable' })
})

for (const [name, beforeLastWrite] of [
  ['empty', () => {}],
  ['rolled back', (redis) => redis.call('save')],
]) {
  t.test(`a Redis that comes back ${name} stops every replica until an operator accepts it`, needsRedis, async (t) => {
    const redis = await startRedis(t)
    const [writer, reader] = [
      await serveDirectory(t, { redis: redis.url }),
      await serveDirectory(t, { redis: redis.url }),
    ]
    await writer.admin.subjects.put('bo', {})
    await beforeLastWrite(redis)
    await writer.admin.subjects.put('ana', { disabled: true })
    await becomes(reader, 'ana', 'subject_disabled')
    // The one that wrote is gone: having seen the write is enough.
    await writer.close()
    await redis.kill()
    await redis.start()

    await becomes(reader, 'ana', 'store_rolled_back')
    await eventually(async () => (await redis.call('hget', '{gatewright}:records', '!head')).includes('"lost":true'))
    const newcomer = await serveDirectory(t, { redis: redis.url })
    t.equal(await outcomeOf(newcomer, 'ana'), 'store_rolled_back')
    t.match(await newcomer.get('/ready'), { status: 503, body: { detail: /store\/accept/ } })

    for (const id of ['ana', 'cy', 'di']) await newcomer.admin.subjects.put(id, { disabled: true })
    t.equal(await outcomeOf(reader, 'bo'), 'store_rolled_back', 'later writes do not hide it')
    t.equal((await newcomer.call('POST', '/store/accept')).status, 200)
    await becomes(reader, 'bo', 'granted')
    t.equal(await outcomeOf(reader, 'ana'), 'subject_disabled')
  })
}

t.test('a loss is noticed even where the service restarts with Redis', needsRedis, async (t) => {
  const redis = await startRedis(t)
  const settings = { redis: redis.url, data: folderWith() }
  const before = await serveDirectory(t, settings)
  await before.admin.subjects.put('ana', { disabled: true })
  await before.close()
  await redis.call('flushall')
  t.equal(await outcomeOf(await serveDirectory(t, settings), 'ana'), 'store_rolled_back')
})

t.test('a write that no Redis replica has is not acknowledged, and losing it stops nothing', needsRedis, async (t) => {
  const redis = await startRedis(t)
  const service = await serveDirectory(t, { redis: `${redis.url}?wait=1` })
  await t.rejects(service.admin.subjects.put('ana', { disabled: true }), /0 of 1 Redis replicas.*may or may not/)
  t.match(service.logged.at(-1), { audit: 'putSubject', outcome: 'unknown' })
  await becomes(service, 'ana', 'subject_disabled')
  await redis.call('flushall')
  t.ok(await becomes(service, 'ana', 'granted'))
})

t.test('a primary that has been demoted is not decided from', needsRedis, async (t) => {
  const [redis, other] = [await startRedis(t), await startRedis(t)]
  await other.kill()
  const service = await serveDirectory(t, { redis: redis.url, maxStaleness: 0.3 })
  await service.admin.subjects.put('ana', {})
  await redis.call('replicaof', '127.0.0.1', other.port)
  await sleep(350)
  t.equal(await outcomeOf(service, 'ana'), 'store_unavailable')
})
