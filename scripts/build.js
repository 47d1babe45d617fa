// Compiles the SDK (ESM and CommonJS) and the service. It does nothing where they are up to date.
import { spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')

const { status } = spawnSync(process.execPath, [tsc, '--build'], { cwd: root, stdio: 'inherit' })
if (status !== 0) process.exit(status ?? 1)
writeFileSync(new URL('../sdk/dist/cjs/package.json', import.meta.url), '{ "type": "commonjs" }\n')
