import { count } from './figures.js'
import { interleave, median, writeBodies } from './harness.js'
import { askVerdicts, assertSameVerdicts } from './verdicts.js'

/**
 * Checks that the servers agree, then loads them in turn. A server with `requests` of its own gets those.
 * Gives each server's medians, and its outcome in each round.
 */
export async function compare(servers, requests, { rounds, connections }) {
  const verdicts = {}
  const targets = []
  for (const [index, server] of servers.entries()) {
    const bodies = (server.requests ?? requests).map((request) => server.bodyOf?.(request) ?? request)
    if (server.verdictsOf) verdicts[server.name] = await askVerdicts(server, bodies)
    targets.push({ url: server.url + server.path, bodies: writeBodies(`bodies-${index}`, bodies), connections })
  }
  assertSameVerdicts(verdicts)

  return (await interleave(targets, rounds)).map((outcomes, index) => {
    const [rate, p50, p99] = ['rate', 'p50', 'p99'].map((key) => median(outcomes.map((outcome) => outcome[key])))
    return { name: servers[index].name, outcomes, rate, p50, p99, megabytes: servers[index].peakMegabytes() }
  })
}

export function serverTable(results, decisionsPerRequest = 1) {
  return [
    ['server', decisionsPerRequest > 1 ? 'decisions a second' : 'requests a second', 'p50', 'p99', 'peak resident'],
    ...results.map(({ name, rate, p50, p99, megabytes }) => [
      name,
      count(rate * decisionsPerRequest),
      `${p50.toFixed(1)} ms`,
      `${p99.toFixed(1)} ms`,
      `${megabytes.toFixed(0)} MB`,
    ]),
  ]
}
