import type { Counts, Snapshot } from './tally.js'

export interface Totals {
  workers: Snapshot[]
  /** Of the workers that have ended, so that no counter falls. */
  retired: Counts
}

/** The primary passes it on, as it is, to every other worker. */
interface Relayed {
  kind: 'relay'
  note: object
}

export type ToPrimary =
  | Relayed
  | { kind: 'listening'; url: string; policy: string }
  | { kind: 'snapshot'; snapshot: Snapshot }
  | { kind: 'scrape' }

export type ToWorker = Relayed | { kind: 'report' } | { kind: 'totals'; totals: Totals }
