// Starts servers on one core and loads them with wrk from another. Linux only.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const here = (path) => fileURLToPath(new URL(path, import.meta.url))
export const scratch = mkdtempSync(join(tmpdir(), 'gatewright-bench-'))

const children = new Set()
process.on('SIGINT', () => process.exit(130))
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL')
  rmSync(scratch, { recursive: true, force: true })
})

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** `command` takes the port to listen on, and gives the program and its arguments. */
export async function startServer(command) {
  const port = await freePort()
  const child = spawn('taskset', ['-c', '0', ...command(port).map(String)], { stdio: 'ignore' })
  children.add(child)
  child.unref()
  const url = `http://127.0.0.1:${port}`
  for (let tries = 0; !(await fetch(url).catch(() => false)); tries++) {
    if (tries === 600 || child.exitCode !== null) throw new Error(`This did not start: ${command(port).join(' ')}`)
    await sleep(50)
  }
  const peakMegabytes = () => (/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] * 1024) / 1e6
  return { url, peakMegabytes }
}

export function gatewright(...flags) {
  return (port) => [process.execPath, here('../service/bin/gatewright.js'), 'serve', '--port', port, ...flags]
}

export function writeBodies(name, bodies) {
  const path = join(scratch, `${name}.jsonl`)
  writeFileSync(path, bodies.map((body) => JSON.stringify(body)).join('\n'))
  return path
}

async function load({ url, bodies }, seconds) {
  const wrk = ['wrk', '-t1', '-c32', `-d${seconds}s`, '-s', here('requests.lua'), url, '--', bodies]
  const { stdout } = await promisify(execFile)('taskset', ['-c', '1', ...wrk]).catch((cause) => {
    throw new Error('The benchmark needs Linux, two cores and wrk (apt-get install wrk).', { cause })
  })
  const outcome = JSON.parse(stdout.trim().split('\n').at(-1))
  if (outcome.errors > 0) throw new Error(`${outcome.errors} requests to ${url} failed.`)
  return outcome
}

/** Gives each target's outcome in each round. Rates drift, so only outcomes of one round can be compared. */
export async function interleave(targets, rounds) {
  for (const target of targets) await load(target, 3)
  const outcomes = targets.map(() => [])
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < targets.length; turn++) {
      const index = (round + turn) % targets.length
      outcomes[index].push(await load(targets[index], 1))
    }
  }
  return outcomes
}

export function quantile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * fraction)]
}
