import { startGatewright } from '../contenders.js'
import { memoryOverTime } from '../figures.js'
import { load, writeBodies } from '../harness.js'
import { withTokens } from '../tokens.js'
import { checks } from '../workload.js'

const SAMPLE_SECONDS = 5
/** About half of the tokens fit, so the cache evicts all the time. */
const TOKEN_CACHE_BYTES = 256 * 1024

export async function run({ minutes }) {
  const stream = checks()
  const { requests, configWith } = await withTokens(stream.filter((_, index) => index % 10 === 0))
  requests.forEach((request, index) => (stream[index * 10] = request))
  const config = configWith(TOKEN_CACHE_BYTES)
  const { url, path, megabytes } = await startGatewright('Gatewright', { config, log: '/dev/null' })
  const target = { url: url + path, bodies: writeBodies('soak', stream) }
  const samples = []
  while (samples.length * SAMPLE_SECONDS < minutes * 60) {
    await load(target, SAMPLE_SECONDS)
    samples.push(megabytes())
  }
  return { ...memoryOverTime(samples, 1.05), extent: `${minutes} minutes` }
}
