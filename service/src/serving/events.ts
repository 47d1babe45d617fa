import type { EventEmitter } from 'node:events'
import type { Disagreement } from './shadow.js'

export interface Reload {
  source: 'policy' | 'bundle' | 'shadow'
  /** Why it failed. What was serving goes on serving. */
  faults?: readonly string[]
}

/** What happens beside requests, for metrics and the console. */
export type ServiceEvents = EventEmitter<{
  reload: [reload: Reload]
  problem: [code: string]
  droppedLines: [lines: number, cause: string]
  shadow: [result: 'agreed' | 'disagreed' | 'failed', disagreement?: Disagreement, caller?: string]
}>
