import { setTimeout as sleep } from 'node:timers/promises'
import { startGatewright } from '../contenders.js'
import { figure, MEGABYTES, MILLISECONDS } from '../figures.js'
import { stopServers } from '../harness.js'

export async function run({ rounds }) {
  const [times, sizes] = [[], []]
  for (let round = 0; round < rounds; round++) {
    const { readyMs, megabytes } = await startGatewright('Gatewright', { log: '/dev/null' })
    await sleep(1000)
    times.push(readyMs)
    sizes.push(megabytes())
    await stopServers()
  }
  return {
    figures: [
      figure('time to ready', times, MILLISECONDS, { under: 1000 }),
      figure('idle resident memory', sizes, MEGABYTES, { under: 100 }),
    ],
  }
}
