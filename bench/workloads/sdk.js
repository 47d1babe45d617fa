import { createClient } from 'gatewright/sdk'
import { compareCalls } from '../compare-calls.js'
import { startGatewright } from '../contenders.js'
import { figure, ratios, TIMES } from '../figures.js'
import { checks } from '../workload.js'

export async function run({ rounds }) {
  const { url, path } = await startGatewright('Gatewright')
  const pdp = createClient({ url })
  const headers = { 'content-type': 'application/json' }
  const fetchOne = async (check) =>
    (await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(check) })).json()
  const allAtOnce = (ask) => async (slice) => (await Promise.all(slice.map(ask))).map(({ allowed }) => allowed)

  const ways = { 'the SDK': allAtOnce((check) => pdp.authorize(check)), 'one `fetch` each': allAtOnce(fetchOne) }
  const { results, table } = await compareCalls(ways, checks(), rounds)
  return { table, figures: [figure('rate over one `fetch` each', ratios(...results), TIMES, { atLeast: 3 })] }
}
