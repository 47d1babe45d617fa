import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { createServer as createSecureServer } from 'node:https'
import { join } from 'node:path'
import t from 'tap'
import { packagePath } from '#service/package-root'
import { execute } from '../../service/test/support/command.js'
import { folderWith } from '../../service/test/support/files.js'
import { needs } from '../../service/test/support/programs.js'
import { serve } from '../../service/test/support/service.js'

const check = (env, ...args) => execute(process.execPath, [packagePath('deploy/healthcheck.js'), ...args], { env })
const answerOk = (request, response) => response.end()

async function listening(t, server, ...address) {
  await once(server.listen(...address), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  return server.address().port
}

t.test('the health check passes on a 200, and names any other status', async (t) => {
  const env = { GATEWRIGHT_HOST: '0.0.0.0', GATEWRIGHT_PORT: new URL((await serve(t)).url).port }
  t.match(await check(env), { code: 0 })
  t.match(await check(env, '/missing'), { code: 1, stderr: '/missing: status 404' })
})

t.test('it fails when the service accepts the call and never answers', async (t) => {
  const GATEWRIGHT_PORT = await listening(t, createServer(), 0, '127.0.0.1')
  t.match(await check({ GATEWRIGHT_PORT }), { code: 1, stderr: /no answer/ })
})

t.test('it follows the service to a Unix socket', async (t) => {
  const GATEWRIGHT_SOCKET = join(folderWith(), 'pdp.sock')
  await listening(t, createServer(answerOk), GATEWRIGHT_SOCKET)
  t.match(await check({ GATEWRIGHT_SOCKET }), { code: 0 })
})

t.test('it speaks TLS when told to, whatever name the certificate has', needs('openssl'), async (t) => {
  const cwd = folderWith()
  const args = 'req -x509 -newkey ed25519 -nodes -subj /CN=pdp.test -keyout key -out cert'.split(' ')
  await execute('openssl', args, { cwd })
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(cwd, name)))
  const GATEWRIGHT_PORT = await listening(t, createSecureServer({ key, cert }, answerOk), 0, '127.0.0.1')
  t.match(await check({ GATEWRIGHT_PORT, HEALTHCHECK_SCHEME: 'https' }), { code: 0 })
  t.match(await check({ GATEWRIGHT_PORT }), { code: 1 })
})
