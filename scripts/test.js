// Runs the tests (all, or the files given) and ends with their count. In CI, a skipped test is a failure.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { Parser } from 'tap-parser'
import { findOpa } from '#service/compiler/find-opa'
import { tool } from '../deploy/test/support/tools.js'

// Fetched once, here, so that no test spends its time limit on a build.
await findOpa().catch((error) => console.error(error.message))
if (process.argv.length === 2) await tool('kustomize')

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url))
const args = [path('../node_modules/tap/dist/esm/run.mjs'), '--reporter=tap', ...process.argv.slice(2)]
const tap = spawn(process.execPath, args, { cwd: path('..'), stdio: ['ignore', 'pipe', 'inherit'] })

const counts = { passed: 0, failed: 0, skipped: 0 }
const parser = new Parser()
parser.on('result', (result) => {
  if (result.skip || result.todo) {
    counts.skipped++
    console.log(`skipped: ${result.fullname} (${result.skip || 'to do'})`)
  } else if (result.ok) {
    counts.passed++
  } else {
    counts.failed++
    const { diff, at, stack, ...rest } = result.diag ?? {}
    console.log(`FAILED: ${result.fullname}${at ? ` (${at.fileName}:${at.lineNumber})` : ''}\n${diff ?? stack ?? ''}`)
    if (!diff) console.log(rest)
  }
})
parser.on('assert', ({ ok, name, time }) =>
  console.log(`${ok ? 'ok    ' : 'not ok'} ${name} ${((time ?? 0) / 1000).toFixed(1)} s`),
)
tap.stdout.pipe(parser)
const [[code]] = await Promise.all([once(tap, 'close'), once(parser, 'complete')])

if (process.env.CI) [counts.failed, counts.skipped] = [counts.failed + counts.skipped, 0]
if (code !== 0 || counts.passed === 0) counts.failed ||= 1
console.log(`${counts.passed} passed, ${counts.failed} failed${counts.skipped ? `, ${counts.skipped} skipped` : ''}`)
process.exitCode = counts.failed ? 1 : 0
