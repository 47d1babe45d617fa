import cluster from 'node:cluster'
import type { ToPrimary, Totals, ToWorker } from './messages.js'
import { noCounts, type Snapshot } from './tally.js'

export function tellPrimary(message: ToPrimary): void {
  if (process.connected) process.send?.(message, undefined, undefined, () => undefined)
}

/** Gives a function that collects the snapshots of all workers; or just this one's, in a service of one process. */
export function shareSnapshots(snapshot: () => Snapshot): () => Promise<Totals> {
  if (!cluster.isWorker) return () => Promise.resolve({ workers: [snapshot()], retired: noCounts() })

  const waiting: ((totals: Totals) => void)[] = []
  process.on('message', (message: ToWorker) => {
    if (message.kind === 'report') tellPrimary({ kind: 'snapshot', snapshot: snapshot() })
    else if (message.kind === 'totals') for (const resolve of waiting.splice(0)) resolve(message.totals)
  })
  return () =>
    new Promise((resolve) => {
      if (waiting.push(resolve) === 1) tellPrimary({ kind: 'scrape' })
    })
}

/** Gives a function that sends a note to `hear` in every worker, this one included. */
export function shareNotes<Note extends object>(hear: (note: Note) => void): (note: Note) => void {
  if (!cluster.isWorker) return hear
  process.on('message', (message: ToWorker) => message.kind === 'relay' && hear(message.note as Note))
  return (note) => {
    tellPrimary({ kind: 'relay', note })
    hear(note)
  }
}
