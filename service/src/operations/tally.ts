// Plain counts, which cost a request next to nothing and cross between processes as JSON.
import type { Decision } from 'gatewright/sdk'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import type { Observer } from '../decision/observer.js'
import type { ServiceEvents } from '../serving/events.js'

/** In seconds. */
export const BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5]

/** Every label is a name from the service's own code, never from a request or a policy. */
export interface Counts {
  decisions: Record<string, number>
  problems: Record<string, number>
  reloads: Record<string, number>
  shadow: Record<string, number>
  /** For each route: the count in each bucket and beyond the last, then the sum of seconds. */
  durations: Record<string, number[]>
  droppedLines: number
  cpuSeconds: number
}

export interface Snapshot {
  counts: Counts
  policy: string
  residentBytes: number
  loopLagSeconds: number
}

const LAG_RESOLUTION_MS = 20

export function noCounts(): Counts {
  return {
    decisions: {},
    problems: {},
    reloads: { ok: 0, failed: 0 },
    shadow: {},
    durations: {},
    droppedLines: 0,
    cpuSeconds: 0,
  }
}

export class Tally implements Observer {
  readonly #counts = noCounts()
  #lag: ReturnType<typeof monitorEventLoopDelay> | undefined

  constructor(events: ServiceEvents) {
    events.on('reload', ({ faults }) => add(this.#counts.reloads, faults ? 'failed' : 'ok'))
    events.on('shadow', (result) => add(this.#counts.shadow, result))
    events.on('problem', (code) => add(this.#counts.problems, code))
    events.on('droppedLines', (lines) => (this.#counts.droppedLines += lines))
  }

  record({ reason }: Decision): void {
    add(this.#counts.decisions, reason)
  }

  recordDuration(route: string, seconds: number): void {
    const counts = (this.#counts.durations[route] ??= Array<number>(BUCKETS.length + 2).fill(0))
    let bucket = 0
    while (seconds > (BUCKETS[bucket] ?? Infinity)) bucket++
    add(counts, bucket)
    add(counts, BUCKETS.length + 1, seconds)
  }

  /** The lag is that since the last snapshot. A service that nobody scrapes does not measure it. */
  snapshot(policy: string): Snapshot {
    const lag = (this.#lag ??= monitorEventLoopDelay({ resolution: LAG_RESOLUTION_MS }))
    const loopLagSeconds = Math.max(0, lag.percentile(99) / 1e9 - LAG_RESOLUTION_MS / 1000)
    lag.reset()
    lag.enable()
    const { user, system } = process.cpuUsage()
    this.#counts.cpuSeconds = (user + system) / 1e6
    return { counts: this.#counts, policy, residentBytes: process.memoryUsage.rss(), loopLagSeconds }
  }
}

/** Adds every number of `counts` to the one in the same place of `total`. */
export function addCounts<T extends object>(total: T, counts: T): T {
  for (const [key, value] of Object.entries(counts) as [keyof T & string, number | object][]) {
    if (typeof value === 'number') add(total, key, value)
    else total[key] = addCounts(total[key] ?? (Array.isArray(value) ? [] : {}), value) as T[typeof key]
  }
  return total
}

function add(counts: object, key: string | number, amount = 1): void {
  const numbers = counts as Record<string | number, number | undefined>
  numbers[key] = (numbers[key] ?? 0) + amount
}
