// Runs `opa check --strict`, `opa fmt` and Regal on the Rego library. Regal is built with Go on first use.
import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { findOpa } from '#service/compiler/find-opa'
import { buildGoModule, cachePath } from '#service/compiler/go-tool'

const REGAL_VERSION = '0.42.0'

const opa = await findOpa()
const regal = cachePath('regal', REGAL_VERSION, process.env)
if (!existsSync(regal)) {
  console.error(`Building Regal ${REGAL_VERSION}, which needs Go.`)
  await buildGoModule('github.com/open-policy-agent/regal', REGAL_VERSION, regal, process.env)
}

const cwd = new URL('../policies', import.meta.url)
const env = { ...process.env, REGAL_DISABLE_VERSION_CHECK: 'true' }
for (const [command, ...args] of [
  [opa, 'check', '--strict'],
  [opa, 'fmt', '--diff', '--fail'],
  [regal, 'lint'],
]) {
  if (spawnSync(command, [...args, 'gatewright'], { cwd, env, stdio: 'inherit' }).status !== 0) process.exitCode = 1
}
