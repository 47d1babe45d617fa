import type { Counts, Snapshot } from './tally.js'

export interface Totals {
  workers: Snapshot[]
  /** Of the workers that have ended, so that no counter falls. */
  retired: Counts
}

export type ToPrimary =
  { kind: 'listening'; url: string; policy: string } | { kind: 'snapshot'; snapshot: Snapshot } | { kind: 'scrape' }

export type ToWorker = { kind: 'report' } | { kind: 'totals'; totals: Totals }
