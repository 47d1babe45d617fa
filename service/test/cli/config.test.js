import { join } from 'node:path'
import t from 'tap'
import { readConfig } from '#service/config/read-config'
import { folderWith } from '../support/files.js'
import { faultsOf } from '../support/pdp.js'
import { keyPair, SECRET } from '../support/tokens.js'

function read(content, { flags, env = {}, files } = {}) {
  const folder = folderWith({ 'config.yaml': content, ...files })
  return { folder, ...readConfig({ config: join(folder, 'config.yaml'), ...flags }, env) }
}
const faultsIn = async (...given) =>
  (await faultsOf(() => read(...given))).map((fault) => fault.replace(/^\S*config.yaml:/, ''))

t.test('flags beat variables, which beat the file', async (t) => {
  const env = { GATEWRIGHT_PORT: '2', GATEWRIGHT_HOST: '::1', GATEWRIGHT_LIMITS_BATCH_CHECKS: '5' }
  const config = read(
    { port: 1, host: 'localhost', policy: 'rules', limits: { batchChecks: 4, nesting: 8 } },
    { flags: { port: '3' }, env },
  )
  t.hasStrict(config, { port: 3, host: '::1', limits: { batchChecks: 5, nesting: 8, bodyBytes: 2 ** 20 } })
  t.equal(config.policy, join(config.folder, 'rules'), "a path starts from the file's folder")
  t.hasStrict(
    readConfig({}, { GATEWRIGHT_PORT: 'tcp://10.0.0.1:8181' }),
    { host: '127.0.0.1', port: 8181 },
    "Kubernetes' own variable is passed over",
  )
})

t.test('${NAME} reads the environment as a value, never as YAML', async (t) => {
  const env = { PORT: '9', HOST: 'a\nport: 1' }
  t.hasStrict(read('port: ${PORT}\nhost: $${x}-${HOST}', { env }), { port: 9, host: '${x}-a\nport: 1' })
  t.strictSame(await faultsIn('apiKey: k-${KEY}', { env: { KEY: '' } }), [
    '1:11 the variable KEY is not set, or empty.',
  ])
})

t.test('a bad flag or variable is named', async (t) => {
  t.match(await faultsIn({}, { flags: { port: 'http' }, env: { GATEWRIGHT_API_KEY: '' } }), [
    /--port must be an integer/,
    /GATEWRIGHT_API_KEY must not be empty/,
  ])
  t.match(await faultsIn({ apiKey: 'two words', publicUrl: 'pdp.test' }), [/publicUrl/, /printable ASCII/])
})

t.test('an issuer that would skip a check or cannot work is refused', async (t) => {
  const files = {
    'weak.pem': keyPair('RS256', 'rsa', { modulusLength: 1024 }).pem,
    'private.pem': keyPair().privateKey.export({ format: 'pem', type: 'pkcs8' }),
  }
  const usual = { issuer: 'https://issuer.test', audience: 'api' }
  for (const [issuers, expected] of [
    [[{ issuer: usual.issuer }], /needs the key "audience"/],
    [[{ audience: 'api', secret: SECRET }], /needs the key "issuer"/],
    [[{ ...usual, audience: true }], /false to skip the check knowingly/],
    [[{ ...usual, audience: [] }], /must not be empty/],
    [[usual, { ...usual, idPrefix: '' }], /each needs an "idPrefix"/],
    [[{ ...usual, issuer: false }], /keys are discovered at the issuer/],
    [[{ ...usual, jwksUri: 'http://issuer.test/keys' }], /must use https/],
    [[{ ...usual, jwksUri: 'https://issuer.test/keys', secret: SECRET }], /one source of keys/],
    [[{ ...usual, secret: 'short' }], /can be guessed/],
    [[{ ...usual, secret: SECRET, secretEncoding: 'base64' }], /not base64/],
    [[{ ...usual, secret: keyPair().pem }], /PEM key, not a secret/],
    [[{ ...usual, algorithms: ['HS256'] }], /HS256 does not work with public keys/],
    [[{ ...usual, algorithms: ['none'] }], /cannot be "none"/],
    [[{ ...usual, publicKeyFile: 'weak.pem' }], /1024 bits/],
    [[{ ...usual, publicKeyFile: 'private.pem' }], /holds a private key/],
    [[{ ...usual, publicKeyFile: 'none.pem' }], /no such file/],
    [[null], /must be an object/],
  ]) {
    const faults = await faultsIn({ issuers }, { files })
    t.match(faults, { length: 1, 0: expected }, String(expected))
    t.notMatch(faults.join(), SECRET)
  }
})

t.test('a syntax error does not quote the secret on its line', async (t) => {
  for (const line of [
    'apiKey: "hidden',
    'apiKey: !hidden',
    'apiKey: "a" hidden',
    'apiKey: "\\xhidden"',
    'apiKey: *hidden',
    'apiKey: 0123456',
    'apiKey: >hidden',
  ]) {
    t.match((await faultsIn(line)).join(), /^1:\d+ (?!.*(hid|123))/, line)
  }
})
