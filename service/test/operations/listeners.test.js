import { copyFileSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import t from 'tap'
import { certificate } from '../support/certificates.js'
import { gatewright, spawnService } from '../support/command.js'
import { example, folderWith } from '../support/files.js'
import { faultsOf } from '../support/pdp.js'
import { needs } from '../support/programs.js'
import { serve } from '../support/service.js'
import { creating, ISSUER, SECRET, sign } from '../support/tokens.js'

const read = { action: 'read', resource: { type: 'document', attributes: { public: true } } }

function call(url, options, body) {
  return new Promise((resolve, reject) => {
    const settings = {
      method: body ? 'POST' : 'GET',
      agent: false,
      ...options,
      headers: { 'content-type': 'application/json', ...options.headers },
    }
    const answered = async (response) => resolve({ status: response.statusCode, body: await json(response) })
    ;(url.startsWith('https') ? https : http)
      .request(url, settings, answered)
      .on('error', reject)
      .end(JSON.stringify(body))
  })
}

for (const workers of ['1', '2']) {
  t.test(
    `with ${workers} workers, a Unix socket is for its owner and group, and a killed service's is taken over`,
    async (t) => {
      const socketPath = join(folderWith(), 'pdp.sock')
      const args = ['--policy', example('starter'), '--socket', socketPath, '--workers', workers]
      await (await spawnService(t, args)).stop('SIGKILL')
      t.ok(existsSync(socketPath))

      const service = await spawnService(t, args)
      t.equal(statSync(socketPath).mode & 0o777, 0o660)
      t.match(await gatewright(['serve', ...args]), { code: 1, stderr: /the path is in use/ })
      t.equal((await call('http://localhost/v1/authorize', { socketPath }, read)).body.allowed, true)
      t.equal(await service.stop(), 0)
    },
  )
}

t.test('a file at the socket path is left alone', async (t) => {
  const socket = join(folderWith({ notes: 'mine' }), 'notes')
  t.match(await faultsOf(() => serve(t, { config: { socket } })), [/in use/])
  t.equal(readFileSync(socket, 'utf8'), 'mine')
})

t.test('TLS serves, names itself in discovery, and takes up a renewed certificate', needs('openssl'), async (t) => {
  const [first, renewed] = [certificate('first'), certificate('renewed')]
  const service = await serve(t, { config: { tlsCertFile: first.certFile, tlsKeyFile: first.keyFile } })
  const discover = (ca) => call(`${service.url}/.well-known/authzen-configuration`, { ca })
  t.equal((await discover(first.cert)).body.policy_decision_point, service.url)
  t.match(service.url, /^https:/)

  copyFileSync(renewed.certFile, first.certFile)
  await service.reload()
  t.equal((await discover(first.cert)).status, 200, 'a certificate without its key changes nothing')
  copyFileSync(renewed.keyFile, first.keyFile)
  await service.reload()
  t.equal((await discover(renewed.cert)).status, 200)
})

t.test('with a client CA, all but the probes need a certificate of it', needs('openssl'), async (t) => {
  const ca = certificate('ca')
  const [server, shop, stranger] = [certificate('server', ca), certificate('shop', ca), certificate('shop')]
  const decisionLog = join(folderWith(), 'log')
  const config = { tlsCertFile: server.certFile, tlsKeyFile: server.keyFile, tlsClientCaFile: ca.certFile, decisionLog }
  const service = await serve(t, { config })
  const ask = ({ cert, key } = {}) =>
    call(
      `${service.url}/v1/authorize`,
      { ca: ca.cert, cert, key, servername: '', headers: { origin: 'https://shop.test' } },
      read,
    )
  t.equal((await ask(shop)).body.allowed, true)
  for (const client of [stranger, undefined])
    t.match(await ask(client), { status: 401, body: { code: 'caller_unauthorized' } })
  t.equal((await call(`${service.url}/v1/forward-auth`, { ca: ca.cert })).status, 401)
  t.equal((await call(`${service.url}/ready`, { ca: ca.cert })).status, 200)
  await service.close()
  t.equal(JSON.parse(readFileSync(decisionLog, 'utf8')).caller, 'CN=shop')

  writeFileSync(ca.certFile, '')
  t.match(await faultsOf(() => serve(t, { config })), [/holds no PEM certificate/])
  t.match(await faultsOf(() => serve(t, { config: { tlsClientCaFile: ca.certFile } })), [/needs both/])
})

t.test('secrets come from files', async (t) => {
  const folder = folderWith({ key: 'caller-key\n', secret: `${SECRET}\r\n`, empty: '\n' })
  const env = { GATEWRIGHT_API_KEY_FILE: join(folder, 'key'), JWT_SECRET_FILE: join(folder, 'secret') }
  const config = { issuers: [{ ...ISSUER, secret: '${JWT_SECRET}' }] }
  const { authorize } = await serve(t, { config, env })
  t.equal((await authorize(creating(await sign()), { authorization: 'Bearer caller-key' })).allowed, true)
  t.equal((await authorize(read)).code, 'caller_unauthorized')

  const faultsWith = (more) => faultsOf(() => serve(t, { config, env: { ...env, ...more } }))
  t.match(await faultsWith({ GATEWRIGHT_API_KEY_FILE: join(folder, 'none') }), [
    /GATEWRIGHT_API_KEY_FILE cannot be read/,
  ])
  t.match(await faultsWith({ GATEWRIGHT_API_KEY_FILE: join(folder, 'empty') }), [/must not be empty/])
  t.match(await faultsWith({ JWT_SECRET: SECRET }), [/Both JWT_SECRET and JWT_SECRET_FILE/])
})
