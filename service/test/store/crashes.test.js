import t from 'tap'
import { ACCESS, ADMIN_KEY, administered, all, serveDirectory } from '../support/admin.js'
import { spawnService } from '../support/command.js'
import { folderWith } from '../support/files.js'
import { eventually } from '../support/eventually.js'
import { needsRedis, startRedis } from '../support/redis.js'

const policy = folderWith({ 'access.yaml': ACCESS })
const spawnOn = async (t, data) =>
  administered(
    await spawnService(t, ['--policy', policy, '--data', data], { env: { GATEWRIGHT_ADMIN_KEY: ADMIN_KEY } }),
  )

/** Writes from eight clients until each fails, and calls `crash` while they do. Gives the ids that were acknowledged. */
async function writeThrough(admin, round, crash) {
  const acknowledged = []
  let crashed
  const write = async (_, client) => {
    for (let index = 0; ; index++) {
      const id = `${round}-${client}-${index}`
      await admin.subjects.assign(id, { role: 'viewer', tenant: 'acme' })
      if (acknowledged.push(id) === 40) crashed = crash()
    }
  }
  await Promise.allSettled(Array.from({ length: 8 }, write))
  await crashed
  return acknowledged
}

async function checkKept(t, admin, acknowledged) {
  const ids = async (options) => (await all(admin.subjects.list(options))).map(({ id }) => id)
  const kept = await ids()
  t.ok(acknowledged.length >= 80)
  t.same(
    acknowledged.filter((id) => !kept.includes(id)),
    [],
  )
  t.same(await ids({ tenant: 'acme' }), kept, 'no write is half there')
}

t.test('kill -9 of the service during writes loses none that it acknowledged', async (t) => {
  const data = folderWith()
  const acknowledged = []
  for (const round of [1, 2]) {
    const { admin, stop } = await spawnOn(t, data)
    acknowledged.push(...(await writeThrough(admin, round, () => stop('SIGKILL'))))
  }
  await checkKept(t, (await serveDirectory(t, { data })).admin, acknowledged)
})

t.test('kill -9 of Redis with appendfsync always loses no acknowledged write', needsRedis, async (t) => {
  const redis = await startRedis(t, ['appendonly yes', 'appendfsync always'])
  const { admin, get } = await serveDirectory(t, { redis: redis.url })
  const acknowledged = []
  for (const round of [1, 2]) {
    acknowledged.push(...(await writeThrough(admin, round, redis.kill)))
    await redis.start()
    await eventually(() => admin.roles.put('back', {}))
  }
  await checkKept(t, admin, acknowledged)
  t.equal((await get('/ready')).status, 200)
})

t.test("two processes share the embedded store, and each obeys the other's write at once", async (t) => {
  const data = folderWith()
  const services = [await spawnOn(t, data), await serveDirectory(t, { data })]
  const reasons = []
  for (let round = 0; round < 20; round++) {
    const [writer, reader] = round % 4 < 2 ? services : services.toReversed()
    await writer.admin.subjects.put('ana', { disabled: round % 2 === 0 })
    reasons.push(await reader.reason('ana'))
  }
  t.same(reasons, Array(10).fill(['subject_disabled', 'no_grant']).flat())

  const assign = (_, index) =>
    services[index % 2].admin.subjects.assign('bo', { role: 'viewer', scope: `team/${index}` })
  await Promise.all(Array.from({ length: 40 }, assign))
  t.equal((await services[0].admin.subjects.get('bo')).record.assignments.length, 40)
})
