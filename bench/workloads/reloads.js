import { mkdtempSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startGatewright } from '../contenders.js'
import { memoryOverTime } from '../figures.js'
import { here, load, scratch, writeBodies } from '../harness.js'
import { checks } from '../workload.js'

const RELOADS = 100

export async function run() {
  const policy = mkdtempSync(join(scratch, 'policy-'))
  const source = readFileSync(here('policy/access.yaml'), 'utf8')
  const writeVersion = (version) => {
    writeFileSync(join(scratch, 'next.yaml'), `${source}    message: Locked, says version ${version}.\n`)
    renameSync(join(scratch, 'next.yaml'), join(policy, 'access.yaml'))
  }
  writeVersion(0)
  const { url, path, child, megabytes } = await startGatewright('Gatewright', { policy })
  const servedPolicy = async () => (await (await fetch(`${url}/ready`)).json()).policy
  const target = { url: url + path, bodies: writeBodies('reloads', checks()) }
  const samples = []

  async function reloadAll() {
    for (let version = 1; version <= RELOADS; version++) {
      const before = await servedPolicy()
      writeVersion(version)
      child.kill('SIGHUP')
      let tries = 0
      do {
        if (++tries > 100) throw new Error(`Version ${version} of the policy was not loaded.`)
        await sleep(150)
      } while ((await servedPolicy()) === before)
      samples.push(megabytes())
    }
  }
  async function keepLoading() {
    while (samples.length < RELOADS) await load(target, 3)
  }
  await load(target, 3)
  await Promise.all([reloadAll(), keepLoading()])
  return { ...memoryOverTime(samples, 1.1), extent: `${RELOADS} reloads` }
}
