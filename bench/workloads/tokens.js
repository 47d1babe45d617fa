import { compare, serverTable } from '../compare.js'
import { startGatewright } from '../contenders.js'
import { figure, PERCENT, ratios } from '../figures.js'
import { withTokens } from '../tokens.js'
import { checks } from '../workload.js'

/** Room for about a hundred tokens: each has been evicted long before the stream comes back to it. */
const TINY_CACHE_BYTES = 64 * 1024

export async function run({ rounds }) {
  const { requests, configWith } = await withTokens(checks())
  const servers = [
    await startGatewright('claims'),
    { ...(await startGatewright('a token seen before', { config: configWith() })), requests },
    { ...(await startGatewright('a first-seen token', { config: configWith(TINY_CACHE_BYTES) })), requests },
  ]
  const [claims, seen, unseen] = await compare(servers, checks(), { rounds })
  return {
    table: serverTable([claims, seen, unseen]),
    figures: [
      figure('rate with tokens seen before, over claims', ratios(seen, claims), PERCENT, { atLeast: 0.9 }),
      figure('rate with first-seen tokens, over claims', ratios(unseen, claims), PERCENT),
    ],
  }
}
