import type { Entry } from '../store/entry.js'
import type { Transaction } from '../store/transaction.js'
import type { SessionList } from './records.js'
import { saveList } from './session-table.js'

/**
 * Writes a record of an export. Over a live store, an older session would make a spent refresh token good again,
 * and an older list would hide the newer sessions from whoever ends them all.
 */
export async function restoreRecord(tx: Transaction, { key, value, expires }: Entry): Promise<void> {
  const [kind, subject = ''] = key
  const live = await tx.get(key)
  if (live === undefined || (kind !== 'session' && kind !== 'sessions-of')) return tx.put(key, value, expires)
  if (kind === 'session') return
  const byId = new Map([...(value as SessionList), ...(live as SessionList)].map((entry) => [entry.id, entry]))
  saveList(tx, subject, [...byId.values()])
}
