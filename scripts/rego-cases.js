// Compiles each of OPA's language cases to WASM, runs it on the host, and lists those that do not pass.
import { parseArgs } from 'node:util'
import { findOpa } from '#service/compiler/find-opa'
import { readCases, runCase } from '../service/test/rego/language-cases.js'

const TARGET = 0.97

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { cache: { type: 'string' }, group: { type: 'string', default: '' } },
})
if (positionals.length !== 1) {
  console.error('Usage: node scripts/rego-cases.js FOLDER [--cache FOLDER] [--group PREFIX]')
  process.exit(2)
}

const opa = await findOpa()
const cases = readCases(positionals[0]).filter(({ group }) => group.startsWith(values.group))
const counts = { passed: 0, refused: 0, uncompiled: 0, failed: 0 }
for (const languageCase of cases) {
  const { outcome, cause } = await runCase(opa, languageCase, values.cache)
  counts[outcome]++
  if (cause) console.log(`${outcome}: ${languageCase.note}: ${cause}`)
}
const share = counts.passed / cases.length
const summary = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`)
console.log(`${summary.join(', ')}: ${(share * 100).toFixed(1)}% of ${cases.length}`)
process.exitCode = share >= TARGET ? 0 : 1
