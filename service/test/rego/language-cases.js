import { hash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { OPA_VERSION } from '#service/compiler/find-opa'
import { RegoProgram } from '#service/rego/program'
import { bytesOf } from '#service/rego/values/bytes'
import { parseExactJson } from '#service/rego/values/parse-value'
import { compare, RegoObject } from '#service/rego/values/value'
import { writeJson } from '#service/rego/values/write-value'
import { compile, LIMITS } from './compile.js'

/** The cases in a folder's `cases.jsonl`. Their documents stay JSON text, so that no number is rounded. */
export function readCases(folder) {
  const lines = readFileSync(join(folder, 'cases.jsonl'), 'utf8').trim().split('\n')
  return lines.map((line) => {
    const exact = parseExactJson(bytesOf(line))
    const json = (key) => (exact.get(key) === undefined ? undefined : writeJson(exact.get(key)))
    return { ...JSON.parse(line), data: json('data'), input: json('input'), result: json('result') }
  })
}

/** Gives `passed`, `refused` (at load), `uncompiled` or `failed`, with the cause. `cache` is a folder for the WASM. */
export async function runCase(opa, languageCase, cache) {
  const { data = '{}', input, result, fails, unordered } = languageCase
  let wasm, program, answer
  try {
    wasm = await compileCase(opa, languageCase, cache)
    program = await RegoProgram.load(wasm, data, LIMITS)
    answer = program.evaluate('gatewright_case/result', input)
  } catch (error) {
    if (!wasm) return { outcome: 'uncompiled', cause: `${error.stdout}${error.stderr}`.trim().split('\n')[0] }
    if (!program) return { outcome: /does not supply/.test(error.message) ? 'refused' : 'failed', cause: error.message }
    if (!fails) return { outcome: 'failed', cause: error.message }
  }
  const expected = fails ? undefined : result
  if (isSameJson(answer, expected, unordered)) return { outcome: 'passed' }
  return { outcome: 'failed', cause: `gave ${answer?.slice(0, 200)}, not ${expected?.slice(0, 200)}` }
}

export function isSameJson(a, b, unordered = false) {
  if (a === undefined || b === undefined) return a === b
  const [left, right] = [a, b].map((json) => parseExactJson(bytesOf(json)))
  return (unordered ? compare(sorted(left), sorted(right)) : compare(left, right)) === 0
}

function sorted(value) {
  if (value instanceof RegoObject) return new RegoObject(value.entries().map(([key, item]) => [key, sorted(item)]))
  return Array.isArray(value) ? value.map(sorted).sort(compare) : value
}

async function compileCase(opa, { modules = [], path }, cache) {
  const steps = path.split('/').filter(Boolean)
  const reference = `data${steps.map((step) => `[${JSON.stringify(step)}]`).join('')}`
  const files = Object.fromEntries(modules.map((source, index) => [`module-${index}.rego`, source]))
  files['case.rego'] = `package gatewright_case\n\nresult := ${reference}\n`
  const cached = cache && join(cache, `${hash('sha256', JSON.stringify([OPA_VERSION, files]))}.wasm`)
  if (cached && existsSync(cached)) return readFileSync(cached)
  const wasm = await compile(opa, files, ['gatewright_case/result'])
  if (cached) {
    mkdirSync(cache, { recursive: true })
    writeFileSync(`${cached}.${process.pid}`, wasm)
    renameSync(`${cached}.${process.pid}`, cached)
  }
  return wasm
}
