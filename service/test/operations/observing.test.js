import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import t from 'tap'
import { spawnService } from '../support/command.js'
import { eventually } from '../support/eventually.js'
import { example, folderWith } from '../support/files.js'
import { listen } from '../support/listen.js'
import { serve } from '../support/service.js'

const read = { action: 'read', resource: { type: 'document', attributes: { public: true } } }
const traceparent = '00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01'
const dropped = async (service) =>
  Number(/^gatewright_decision_log_dropped_lines_total (\d+)/m.exec((await service.get('/metrics')).text)[1])

t.test("metrics count decisions, problems, reloads and the shadow, and no label is a caller's text", async (t) => {
  const policy = folderWith({ 'access.yaml': readFileSync(join(example('starter'), 'access.yaml')) })
  const service = await serve(t, { policy, config: { shadow: example('clinic') } })
  await service.authorize(read)
  await service.authorize({ action: 'mine', resource: { type: 'mine' } })
  await service.get('/mine')
  writeFileSync(join(policy, 'access.yaml'), 'broken')
  await service.reload()

  const { text, headers } = await service.get('/metrics')
  t.match(headers.get('content-type'), /^text\/plain; version=0.0.4/)
  for (const line of [
    'gatewright_decisions_total{allowed="true",reason="granted"} 1',
    'gatewright_decisions_total{allowed="false",reason="unknown_resource"} 1',
    'gatewright_problems_total{code="not_found"} 1',
    'gatewright_request_duration_seconds_bucket{route="/v1/authorize",le="+Inf"} 2',
    'gatewright_request_duration_seconds_count{route="/v1/authorize"} 2',
    'gatewright_policy_reloads_total{result="failed"} 1',
    'gatewright_shadow_decisions_total{result="agreed"} 1',
    'gatewright_shadow_decisions_total{result="disagreed"} 1',
  ]) {
    t.match(text, `\n${line}\n`, line)
  }
  t.notMatch(text, 'mine')
})

t.test('traceparent reaches the log if it is well formed, and SIGHUP lets the file be rotated', async (t) => {
  const decisionLog = join(folderWith(), 'log')
  const service = await serve(t, { config: { decisionLog } })
  await service.authorize(read, { traceparent })
  renameSync(decisionLog, `${decisionLog}.1`)
  await service.reload()
  await service.authorize(read, { traceparent: 'nonsense' })
  await service.close()
  t.strictSame(
    [`${decisionLog}.1`, decisionLog].map((path) => JSON.parse(readFileSync(path, 'utf8')).traceparent),
    [traceparent, undefined],
  )
})

t.test("with traces on, a request's span goes to the collector, and the log points at it", async (t) => {
  const received = []
  const collector = await listen(t, async (request, response) => {
    received.push(await json(request))
    response.end('{}')
  })
  const env = { GATEWRIGHT_TRACES: 'true', OTEL_EXPORTER_OTLP_ENDPOINT: collector.url }
  const service = await spawnService(t, ['--policy', example('starter')], { env })
  await service.get('/health')
  const { body } = await service.post('/v1/authorize?token=hidden', read, { traceparent })
  t.equal(await service.stop(), 0)

  const spans = received.flatMap(({ resourceSpans }) => resourceSpans[0].scopeSpans[0].spans)
  t.equal(spans.length, 1)
  t.hasStrict(spans[0], {
    name: 'POST /v1/authorize',
    traceId: traceparent.slice(3, 35),
    parentSpanId: traceparent.slice(36, 52),
  })
  t.match(JSON.stringify(spans[0].events), body.id)
  t.notMatch(JSON.stringify(received), 'hidden')
  t.equal(JSON.parse(service.output.stdout).traceparent, `00-${spans[0].traceId}-${spans[0].spanId}-01`)
})

t.test(
  'a full disk loses lines, counted and logged, and no decision',
  { skip: !existsSync('/dev/full') && 'needs /dev/full' },
  async (t) => {
    const service = await serve(t, { config: { decisionLog: '/dev/full' } })
    for (const total of [1, 2]) {
      t.equal((await service.authorize(read)).allowed, true)
      await eventually(async () => (await dropped(service)) === total)
    }
    t.match(service.logged.at(-1).msg, /losing lines: ENOSPC/)
  },
)

t.test('a reader that stalls loses what is beyond 16 MiB, and every line is either whole or counted', async (t) => {
  const service = await spawnService(t, ['--policy', example('starter')])
  service.child.stdout.pause()
  const checks = Array(200).fill({ action: 'read', resource: { type: 'document', id: 'x'.repeat(4000) } })
  for (let round = 0; round < 25; round++) t.equal((await service.post('/v1/authorize/batch', { checks })).status, 200)
  const lost = await eventually(() => dropped(service))
  service.child.stdout.resume()
  const lines = () => service.output.stdout.trim().split('\n')
  await eventually(async () => lines().length + (await dropped(service)) === 5000)
  t.ok(lost < 1500 && lines().every((line) => JSON.parse(line).id), `${lost} lines were lost`)
})

t.test('a reader that never reads cannot hold the shutdown up', async (t) => {
  const service = await spawnService(t, ['--policy', example('starter')])
  service.child.stdout.pause()
  for (let round = 0; round < 8; round++) await service.post('/v1/authorize/batch', { checks: Array(1000).fill(read) })
  service.child.kill('SIGTERM')
  await eventually(() => service.child.exitCode === 0)
  t.match(service.output.stderr, 'did not take them before the shutdown')
})
