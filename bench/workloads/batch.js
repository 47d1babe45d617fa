import { compare, serverTable } from '../compare.js'
import { startCerbos, startGatewright } from '../contenders.js'
import { figure, ratios, TIMES } from '../figures.js'
import { batches } from '../workload.js'

const SIZE = 100

export async function run({ rounds }) {
  const servers = [await startGatewright('Gatewright', { path: '/v1/authorize/batch' }), await startCerbos()]
  // Batches under way at the end of a round are not counted. With more connections, that would wrong the slower server.
  const [ours, cerbos] = await compare(servers, batches(SIZE), { rounds, connections: 4 })
  return {
    table: serverTable([ours, cerbos], SIZE),
    figures: [figure("decisions a second over Cerbos's", ratios(ours, cerbos), TIMES, { atLeast: 4 })],
  }
}
