import { generateKeyPairSync, hash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { SignJWT } from 'jose'
import t from 'tap'
import { pack } from 'tar-stream'
import { readBundleKey } from '#service/bundle/bundle-key'
import { MAX_BUNDLE_BYTES, readBundle } from '#service/bundle/read-bundle'
import { writeBundle } from '#service/bundle/write-bundle'
import { buildBundle, run } from '../rego/compile.js'
import { isSameJson } from '../rego/language-cases.js'
import { folderWith } from '../support/files.js'
import { compiler } from '../support/programs.js'

const SOURCES = {
  'p.rego': 'package p\n\nallow if input.user in data.admins\n',
  'data.json':
    '{ "admins": ["é<\\u2028\\ud83d\\ude00\\u0008"], "n": [9007199254740993, 1.50, 1e3], "teams": {"a": 1}, "😀": 1, "\uffff": 2 }',
  'teams/b/data.yaml': 'size: 010\nopen: true\nanswer: yes\n7: [x, 1.5, ~, 12345678901234567890]\n',
  '.manifest': '{"revision": "r1", "metadata": {"by": "ci"}}',
}
const SECRET = 'a shared secret'
const PAIRS = {
  RS256: generateKeyPairSync('rsa', { modulusLength: 2048 }),
  ES384: generateKeyPairSync('ec', { namedCurve: 'P-384' }),
  EdDSA: generateKeyPairSync('ed25519'),
}
const keys = folderWith(
  Object.fromEntries(
    Object.entries(PAIRS).flatMap(([name, { privateKey, publicKey }]) => [
      [`${name}.sign`, privateKey.export({ type: 'pkcs8', format: 'pem' })],
      [`${name}.verify`, publicKey.export({ type: 'spki', format: 'pem' })],
    ]),
  ),
)
const keyOption = (name, use) => (name === 'HS256' ? SECRET : join(keys, `${name.replace('PS', 'RS')}.${use}`))
const keyOf = (name, use, more) =>
  readBundleKey(
    {
      [name === 'HS256' ? 'secret' : 'keyFile']: keyOption(name, use),
      ...(name === 'PS256' && { algorithm: name }),
      ...more,
    },
    use,
  )
const refused = (message) => ({ name: 'LoadError', message })
const write = (files, key) => writeBundle(new Map(Object.entries(files)), key)

async function tarball(entries) {
  const archive = pack()
  for (const [name, content] of entries) archive.entry(typeof name === 'string' ? { name } : name, content)
  archive.finalize()
  return gzipSync(await buffer(archive))
}

const { opa, needsOpa } = await compiler()

for (const algorithm of ['HS256', 'RS256', 'PS256', 'ES384', 'EdDSA']) {
  t.test(`OPA and Gatewright accept each other's ${algorithm} signatures`, needsOpa, async (t) => {
    const signing = ['-b', '--signing-alg', algorithm, '--signing-key', keyOption(algorithm, 'sign')]
    const theirs = await readBundle(await buildBundle(opa, SOURCES, ['p/allow'], signing), keyOf(algorithm, 'verify'))
    t.match(theirs, { revision: 'r1', manifest: { metadata: { by: 'ci' } } })
    t.ok(WebAssembly.validate(theirs.wasm))

    const ours = await write(SOURCES, keyOf(algorithm, 'sign', { scope: 'prod', keyId: 'k1' }))
    const folder = folderWith({ 'ours.tar.gz': ours })
    const verifying = ['--signing-alg', algorithm, '--verification-key', keyOption(algorithm, 'verify')]
    await run(opa, ['build', '-b', ...verifying, '--scope', 'prod', 'ours.tar.gz'], folder)
    await t.rejects(run(opa, ['build', '-b', ...verifying, '--scope', 'test', 'ours.tar.gz'], folder), {
      stdout: /scope mismatch/,
    })
    const { dataJson } = await readBundle(ours, keyOf(algorithm, 'verify', { scope: 'prod' }))
    t.ok(isSameJson(dataJson, theirs.dataJson), 'data files merge as in OPA', { dataJson, theirs: theirs.dataJson })
  })
}

t.test('with a key, a bundle that is unsigned, altered, added to or cut is refused', needsOpa, async (t) => {
  const key = keyOf('RS256', 'verify')
  const signed = await buildBundle(opa, SOURCES, ['p/allow'], ['-b', '--signing-key', keyOption('RS256', 'sign')])
  const { files } = await readBundle(signed, key)
  const changed = async (changes) =>
    readBundle(
      await tarball(Object.entries({ ...Object.fromEntries(files), ...changes }).filter(([, content]) => content)),
      key,
    )
  const [token] = JSON.parse(files.get('.signatures.json')).signatures
  const signatures = (...tokens) => ({ '.signatures.json': JSON.stringify({ signatures: tokens }) })
  const none = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${token.split('.')[1]}.`

  await t.resolves(changed({}))
  for (const name of [...files.keys()].filter((name) => name !== '.signatures.json')) {
    await t.rejects(changed({ [name]: '{}' }), refused(`"${name}" has changed`))
    await t.rejects(changed({ [name]: undefined }), refused(`"${name}" is missing`))
  }
  await t.rejects(changed({ 'x/data.json': '{}' }), refused('not among its signed files'))
  await t.rejects(changed({ 'x/.signatures.json': '{}' }), refused('not among its signed files'))
  await t.rejects(changed({ '.signatures.json': undefined }), refused('it is not signed'))
  for (const tokens of [[], [token, token], ['x']])
    await t.rejects(changed(signatures(...tokens)), refused('exactly one'))
  await t.rejects(changed(signatures(none)), refused('not made with the configured key'))
  await t.rejects(readBundle(await tarball([...files, ['./data.json', '{}']]), key), refused('twice'))
  await t.rejects(readBundle(signed, keyOf('ES384', 'verify')), refused('not made with the configured key'))
  await t.rejects(readBundle(signed, { ...key, scope: 'prod' }), refused('another scope'))
  await t.rejects(readBundle(signed), refused('no key is configured'))
  t.equal((await readBundle(signed, 'unverified')).revision, 'r1')
})

t.test('a signature that opa sign made for a folder is accepted, but not over SHA-1', needsOpa, async (t) => {
  const cwd = folderWith(SOURCES)
  await run(opa, ['sign', '--signing-alg', 'HS256', '--signing-key', SECRET, '--bundle', '.'], cwd)
  await run('tar', ['-czf', join(keys, 'signed.tar.gz'), '.'], cwd)
  t.equal((await readBundle(readFileSync(join(keys, 'signed.tar.gz')), keyOf('HS256', 'verify'))).revision, 'r1')

  const files = [{ name: 'a', algorithm: 'SHA-1', hash: hash('sha1', 'a') }]
  const token = await new SignJWT({ files }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(SECRET))
  const weak = await tarball([
    ['a', 'a'],
    ['.signatures.json', JSON.stringify({ signatures: [token] })],
  ])
  await t.rejects(readBundle(weak, keyOf('HS256', 'verify')), refused('SHA-2 is needed'))
})

t.test('half a signing config is an error, and never means no check', async (t) => {
  const keyFile = keyOption('RS256', 'verify')
  const pem = readFileSync(keyOption('RS256', 'sign'), 'utf8')
  t.equal(readBundleKey({ keyFile: undefined }, 'verify'), undefined)
  for (const [settings, message] of [
    [{ algorithm: 'RS256' }, 'neither a key file nor a secret'],
    [{ scope: 'prod' }, 'neither'],
    [{ keyId: 'k1' }, 'neither'],
    [{ secret: '' }, 'empty secret'],
    [{ keyFile: '' }, 'empty keyFile'],
    [{ keyFile, secret: 's' }, 'both'],
    [{ keyFile, algorithm: 'HS256' }, 'does not fit HS256'],
    [{ secret: 's', algorithm: 'none' }, 'does not fit none'],
    [{ secret: pem }, 'PEM key as its secret'],
    [{ keyFile: pem }, /it is a key, not a path\.$/],
    [{ keyFile: join(keys, 'absent') }, 'cannot be read'],
  ]) {
    t.throws(() => readBundleKey(settings, 'verify'), refused(message))
  }
  t.throws(() => readBundleKey({ keyFile }, 'sign'), refused('not a private key'))
})

t.test('the same files give the same bundle, in any order', async (t) => {
  const files = { ...SOURCES, [`${'long/'.repeat(60)}é.yaml`]: 'a: 1' }
  const reversed = Object.fromEntries(Object.entries(files).reverse())
  const key = keyOf('RS256', 'sign')
  t.same(await write(files, key), await write(reversed, key))
  const bundle = await readBundle(await write(files))
  t.same(Object.fromEntries([...bundle.files].map(([name, content]) => [name, String(content)])), files)
  t.match(bundle.dataJson, '[9007199254740993,1.50,1e3]')
})

t.test('a bundle that is broken or too large is refused with its cause', async (t) => {
  for (const [files, message] of [
    [{ 'data.json': '{"a":' }, '"data.json" cannot be read'],
    [{ 'a/data.yaml': 'a: [' }, '"a/data.yaml" cannot be read'],
    [{ 'data.json': '[]' }, 'must hold an object'],
    [{ 'data.json': '{"a":{"b":1}}', 'a/data.json': '{"b":2}' }, 'another file sets'],
    [{ '.manifest': '1' }, 'must hold an object'],
    [{ 'policy.wasm': 'a', 'b/policy.wasm': 'b' }, 'more than one policy.wasm'],
  ]) {
    await t.rejects(readBundle(await write(files)), refused(message))
  }
  for (const bytes of [Buffer.from('text'), gzipSync('text'), (await write(SOURCES)).subarray(0, 100)]) {
    await t.rejects(readBundle(bytes), refused('cannot be unpacked'))
  }
  await t.rejects(
    readBundle(gzipSync(Buffer.alloc(MAX_BUNDLE_BYTES + 1), { level: 1 })),
    refused('unpacks to more than'),
  )
  const link = await tarball([[{ name: 'data.json', type: 'symlink', linkname: 'other.json' }]])
  t.equal((await readBundle(link)).files.size, 0, 'a link is not followed')
})
