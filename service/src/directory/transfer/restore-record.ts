import type { Entry } from '../../store/entry.js'
import type { Transaction } from '../../store/transaction.js'
import { SESSION_KINDS } from '../keys.js'

/**
 * Writes a line of the kind `other`. Over a live store, an older session would make a spent refresh token good again,
 * and an older list would hide the newer sessions from whoever ends them all.
 */
export async function restoreRecord(tx: Transaction, { key, value, expires }: Entry): Promise<void> {
  const live = await tx.get(key)
  if (live && key[0] === SESSION_KINDS.list) {
    const entries = [value, live].flat() as { id: string; endsAt: number }[]
    const merged = [...new Map(entries.map((entry) => [entry.id, entry])).values()]
    tx.put(key, merged, Math.max(...merged.map(({ endsAt }) => endsAt)))
  } else if (!live || key[0] !== SESSION_KINDS.session) {
    tx.put(key, value, expires)
  }
}
