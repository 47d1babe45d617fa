// Starts servers on one core and loads them with wrk from another. Linux only.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { freePort } from '../service/test/support/listen.js'

export const here = (path) => fileURLToPath(new URL(path, import.meta.url))
export const scratch = mkdtempSync(join(tmpdir(), 'gatewright-bench-'))

const children = new Set()
process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143))
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL')
  rmSync(scratch, { recursive: true, force: true })
})

/**
 * `command` takes the port to listen on, and gives the program and its arguments.
 * The server is ready once it answers: with a success, if there is a `probe` path.
 */
export async function startServer(command, probe) {
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const words = command(port).map(String)
  const errorFile = join(scratch, `errors-${port}`)
  const errors = openSync(errorFile, 'w')
  const start = performance.now()
  const child = spawn('taskset', ['-c', '0', ...words], { cwd: scratch, stdio: ['ignore', 'ignore', errors] })
  closeSync(errors)
  children.add(child)
  child.on('exit', () => children.delete(child)).unref()

  const isReady = (response) => response.arrayBuffer().then(() => response.ok || !probe)
  while (!(await fetch(url + (probe ?? '')).then(isReady, () => false))) {
    if (performance.now() - start > 60_000 || !children.has(child))
      throw new Error(`This did not start: ${words.join(' ')}\n${readFileSync(errorFile, 'utf8')}`)
    await sleep(10)
  }
  const status = () => readFileSync(`/proc/${child.pid}/status`, 'utf8')
  const megabytesOf = (field) => () => (field.exec(status())[1] * 1024) / 1e6
  return {
    url,
    child,
    readyMs: performance.now() - start,
    megabytes: megabytesOf(/VmRSS:\s+(\d+)/),
    peakMegabytes: megabytesOf(/VmHWM:\s+(\d+)/),
  }
}

export async function stopServers() {
  for (const child of children) {
    child.ref()
    child.kill('SIGKILL')
    await once(child, 'exit')
  }
}

export function gatewright(...flags) {
  return (port) => [process.execPath, here('../service/bin/gatewright.js'), 'serve', '--port', port, ...flags]
}

export function writeBodies(name, bodies) {
  const path = join(scratch, `${name}.jsonl`)
  writeFileSync(path, bodies.map((body) => JSON.stringify(body)).join('\n'))
  return path
}

export async function load({ url, bodies, connections = 32 }, seconds) {
  const wrk = ['wrk', '-t1', `-c${connections}`, `-d${seconds}s`, '-s', here('requests.lua'), url, '--', bodies]
  const { stdout } = await promisify(execFile)('taskset', ['-c', '1', ...wrk]).catch((cause) => {
    throw new Error('The benchmark needs Linux, two cores and wrk (apt-get install wrk).', { cause })
  })
  const outcome = JSON.parse(stdout.trim().split('\n').at(-1))
  if (outcome.errors > 0) throw new Error(`${outcome.errors} requests to ${url} failed.`)
  return outcome
}

async function loadAndSettle(target, seconds) {
  const outcome = await load(target, seconds)
  // The requests that wrk left behind must not take time from the next server.
  await sleep(100)
  return outcome
}

/** Gives each target's outcome in each round. Rates drift, so only outcomes of one round can be compared. */
export async function interleave(targets, rounds, measure = loadAndSettle) {
  for (const target of targets) await measure(target, 3)
  const outcomes = targets.map(() => [])
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < targets.length; turn++) {
      const index = (round + turn) % targets.length
      outcomes[index].push(await measure(targets[index], 1))
    }
  }
  return outcomes
}

export function quantile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * fraction)]
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}
