import { statSync } from 'node:fs'
import { join } from 'node:path'
import { compare, serverTable } from '../compare.js'
import { startGatewright } from '../contenders.js'
import { figure, PERCENT, ratios } from '../figures.js'
import { scratch } from '../harness.js'
import { checks } from '../workload.js'

export async function run({ rounds }) {
  const log = join(scratch, 'decisions.log')
  const servers = [await startGatewright('log on, to a file', { log }), await startGatewright('log off')]
  const [on, off] = await compare(servers, checks(), { rounds })
  if (statSync(log).size === 0) throw new Error('The decision log is empty.')
  return {
    table: serverTable([on, off]),
    figures: [figure('rate with the log on, over off', ratios(on, off), PERCENT, { atLeast: 0.85 })],
  }
}
