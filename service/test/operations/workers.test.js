import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { gatewright, spawnService } from '../support/command.js'
import { eventually } from '../support/eventually.js'
import { example, folderWith } from '../support/files.js'
import { needs } from '../support/programs.js'
import { startRedis } from '../support/redis.js'

const asAnna = {
  subject: { claims: { sub: 'anna', tenant: 'acme' } },
  action: 'create',
  resource: { type: 'document', attributes: { tenantId: 'acme', ownerId: null } },
}
// Each new connection goes to the next worker.
const anew = { connection: 'close' }
const workersOf = ({ child: { pid } }) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number)
const metric = async (service, name) =>
  Number((await service.get('/metrics', anew)).text.split(`\n${name} `)[1]?.split('\n')[0])

for (const [store, options, flagsOf] of [
  ['the embedded store', {}, async () => []],
  ['Redis', needs('redis-server'), async (t) => ['--redis', (await startRedis(t)).url]],
]) {
  t.test(`every worker obeys a change in ${store}`, options, async (t) => {
    const args = ['--policy', example('starter'), '--workers', '2', ...(await flagsOf(t))]
    const service = await spawnService(t, args, { env: { GATEWRIGHT_ADMIN_KEY: 'admin' } })
    const everywhere = async (atLeast) =>
      new Set(
        await Promise.all(
          Array.from({ length: 6 }, async () => (await service.authorize({ ...asAnna, atLeast }, anew)).reason),
        ),
      )
    t.strictSame(await everywhere(), new Set(['no_grant']))
    const { body } = await service.post(
      '/admin/v1/subjects/anna/assignments',
      { role: 'editor' },
      { authorization: 'Bearer admin', ...anew },
    )
    t.strictSame(await everywhere(body.revision), new Set(['granted']))
  })
}

t.test(
  'workers share one /metrics and one log, reload together, and are replaced when they crash',
  { skip: process.platform !== 'linux' && 'needs /proc' },
  async (t) => {
    const policy = folderWith({ 'access.yaml': readFileSync(join(example('starter'), 'access.yaml')) })
    const service = await spawnService(t, ['--policy', policy, '--workers', '2'])
    const DENIALS = 'gatewright_decisions_total{allowed="false",reason="no_grant"}'
    const load = () =>
      Promise.all(
        Array.from({ length: 6 }, () =>
          service.post('/v1/authorize/batch', { checks: Array(1000).fill(asAnna) }, anew),
        ),
      )
    await load()
    t.equal(await metric(service, DENIALS), 6000)
    await eventually(() => service.output.stdout.split('\n').length === 6001)

    const [victim] = workersOf(service)
    process.kill(victim, 'SIGKILL')
    await eventually(() => service.output.stderr.includes('is being replaced'))
    const { policy: hash } = (await service.get('/ready', anew)).body
    await eventually(async () => (await metric(service, `gatewright_policy_info{hash="${hash}"}`)) === 2)
    await load()
    t.equal(await metric(service, DENIALS), 12_000, 'no counter falls')

    writeFileSync(join(policy, 'access.yaml'), 'broken')
    service.child.kill('SIGHUP')
    t.ok(await eventually(async () => (await metric(service, 'gatewright_policy_reloads_total{result="failed"}')) >= 2))

    const workers = workersOf(service)
    t.equal(await service.stop(), 0)
    t.equal(
      new Set(
        service.output.stdout
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).id),
      ).size,
      12_000,
      'every line is whole',
    )
    for (const pid of workers) t.throws(() => process.kill(pid, 0), { code: 'ESRCH' })
  },
)

t.test('with workers, a broken policy is reported once and stops start-up', async (t) => {
  const { code, stderr } = await gatewright([
    'serve',
    '--port',
    '0',
    '--workers',
    '3',
    '--policy',
    folderWith({ 'access.yaml': 'version: 2' }),
  ])
  t.strictSame([code, stderr], [1, 'access.yaml:1:10 version must be 1.\n'])
})
