import { once } from 'node:events'
import { connect } from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { buildBundle } from '../rego/compile.js'
import { spawnService } from '../support/command.js'
import { eventually } from '../support/eventually.js'
import { example, folderWith } from '../support/files.js'
import { compiler } from '../support/programs.js'
import { serve } from '../support/service.js'

const { opa, needsOpa } = await compiler()
const read = { action: 'read', resource: { type: 'document', attributes: { public: true } } }
const post = (path, body) => {
  const json = JSON.stringify(body)
  return [
    `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${json.length}\r\n`,
    json,
  ]
}
const dial = (url) => connect(new URL(url).port, '127.0.0.1')

/** A request that the service has admitted, and whose body has yet to come. */
async function halfSent(url) {
  const [head, body] = post('/v1/authorize', read)
  const socket = dial(url)
  socket.write(`${head}Expect: 100-continue\r\n\r\n`)
  await once(socket, 'data')
  socket.pause()
  return { socket, finish: () => (socket.write(body), text(socket)) }
}

t.test(
  'beyond the concurrent requests, a request is shed with 503 and Retry-After, and a hang-up frees its place',
  async (t) => {
    const service = await serve(t, { config: { limits: { concurrentRequests: 2 } } })
    const held = [await halfSent(service.url), await halfSent(service.url)]
    const shed = await service.post('/v1/authorize', read)
    t.strictSame([shed.status, shed.body.code, shed.headers.get('retry-after')], [503, 'overloaded', '1'])
    t.equal((await service.get('/health')).status, 200)
    for (const { socket } of held) socket.destroy()
    t.ok(await eventually(async () => (await service.authorize(read)).allowed))
    t.notMatch(JSON.stringify(service.logged), 'A request failed', 'and is no failure of the service')
  },
)

t.test('the Data API is shed in the same way, and counted', needsOpa, async (t) => {
  const bundle = await buildBundle(opa, { 'a.rego': 'package a\nallow := true' }, ['a/allow'])
  const config = { bundle: join(folderWith({ bundle }), 'bundle'), limits: { concurrentRequests: 1 } }
  const service = await serve(t, { config })
  const { socket } = await halfSent(service.url)
  const shed = await service.post('/v1/data/a/allow', {})
  t.strictSame([shed.status, shed.body.code, shed.headers.get('retry-after')], [503, 'overloaded', '1'])
  socket.destroy()
  await eventually(async () => (await service.get('/metrics')).status === 200)
  t.match((await service.get('/metrics')).text, /code="overloaded"/)
})

t.test('a request whose turn was used up by others is shed', async (t) => {
  const { url } = await serve(t, { config: { limits: { queueMs: 1 } } })
  const [head, body] = post('/v1/authorize/batch', { checks: Array(600).fill(read), explain: true })
  const [lastHead, lastBody] = post('/v1/authorize/batch', { checks: [read] })
  const socket = dial(url)
  socket.write(`${head}\r\n${body}${lastHead}Connection: close\r\n\r\n${lastBody}`)
  t.match(await text(socket), /HTTP\/1.1 503 .*limits.queueMs/s)
})

t.test('a client that is slow with its headers or its body is timed out', async (t) => {
  const { url } = await serve(t, { config: { limits: { requestMs: 200 } } })
  const silent = dial(url)
  silent.write('POST /v1/authorize HTTP/1.1\r\n')
  const { socket } = await halfSent(url)
  for (const answer of await Promise.all([text(silent), text(socket)]))
    t.match(answer, /^HTTP\/1.1 408 .*request_timeout/s)
})

t.test('SIGTERM makes the service unready, lets it answer what is under way, and flushes the log', async (t) => {
  const service = await spawnService(t, ['--policy', example('starter')], { env: { GATEWRIGHT_DRAIN_SECONDS: '2' } })
  const underWay = await halfSent(service.url)
  const stopped = service.stop()
  await eventually(async () => (await service.get('/ready')).body.code === 'shutting_down')
  t.equal((await service.authorize(read)).allowed, true, 'while a load balancer catches up')

  await eventually(() =>
    service.get('/health').then(
      () => false,
      () => true,
    ),
  )
  t.match(await underWay.finish(), /connection: close.*"allowed":true/s, 'and after the port has closed')
  t.equal(await stopped, 0)
  t.equal(service.output.stdout.trim().split('\n').length, 2)
})

t.test('a connection that has sent nothing is closed at shutdown, while a request under way goes on', async (t) => {
  const service = await spawnService(t, ['--policy', example('starter')])
  const silent = dial(service.url)
  await once(silent, 'connect')
  const underWay = await halfSent(service.url)
  const stopped = service.stop()
  t.equal(await text(silent), '')
  t.match(await underWay.finish(), /"allowed":true/)
  t.equal(await stopped, 0)
})
