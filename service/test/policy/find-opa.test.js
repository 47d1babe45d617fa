import { hash } from 'node:crypto'
import { chmodSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { findOpa, OPA_VERSION } from '#service/compiler/find-opa'
import { folderWith } from '../support/files.js'
import { listen } from '../support/listen.js'
import { faultsOf } from '../support/pdp.js'

// Only the search is under test here, so small scripts stand where the programs would be.
const opaScript = (version = OPA_VERSION) => `#!/bin/sh\necho "Version: ${version}"\n`
const CACHED = `opa-${OPA_VERSION}/opa`

function programs(files) {
  const folder = folderWith(files)
  for (const name of Object.keys(files)) chmodSync(join(folder, name), 0o755)
  return folder
}

async function machine(t, { path = {}, cache = {}, program = opaScript(), checksum = hash('sha256', program) } = {}) {
  const releases = await listen(t, ({ url }, response) =>
    response.end(url.endsWith('.sha256') ? `${checksum}  opa\n` : program),
  )
  return { PATH: programs(path), GATEWRIGHT_CACHE_DIR: programs(cache), GATEWRIGHT_OPA_RELEASES: releases.url }
}
const find = (env) => findOpa(env, () => {})

t.test('a configured path comes first, and must be of the pinned version', async (t) => {
  const env = await machine(t, { cache: { [CACHED]: opaScript() } })
  const own = programs({ good: opaScript(), old: opaScript('1.0.0') })
  t.equal(await find({ ...env, GATEWRIGHT_OPA: join(own, 'good') }), join(own, 'good'))
  t.match(await faultsOf(() => find({ ...env, GATEWRIGHT_OPA: join(own, 'old') })), [/is OPA 1.0.0/])
})

t.test('then the cache, then PATH', async (t) => {
  const both = await machine(t, { path: { opa: opaScript() }, cache: { [CACHED]: opaScript() } })
  t.equal(await find(both), join(both.GATEWRIGHT_CACHE_DIR, CACHED))
  t.equal(await find(await machine(t, { path: { opa: opaScript() } })), 'opa')
})

t.test('past another version on PATH, Go builds the pinned module before anything is downloaded', async (t) => {
  const go = `#!/bin/sh\n[ "$*" = "install github.com/open-policy-agent/opa@v${OPA_VERSION}" ] && /bin/cp "$PATH/built" "$GOBIN/opa"\n`
  const env = await machine(t, { path: { opa: opaScript('0.70.0'), go, built: opaScript() }, checksum: 'none' })
  t.equal(await find(env), join(env.GATEWRIGHT_CACHE_DIR, CACHED))
})

t.test('without Go, the release is downloaded', async (t) => {
  const env = await machine(t)
  t.equal(await find(env), join(env.GATEWRIGHT_CACHE_DIR, CACHED))
})

t.test('a download that does not match its checksum is neither kept nor run', async (t) => {
  const env = await machine(t, { checksum: hash('sha256', 'another program') })
  t.match(await faultsOf(() => find(env)), [/Go is not installed/, /does not match its checksum/, /Install OPA 1.22.4/])
  t.notOk(readdirSync(env.GATEWRIGHT_CACHE_DIR, { recursive: true }).includes(CACHED))
})
