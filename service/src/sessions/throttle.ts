// An attempt is counted before its password is checked, so that parallel guesses cannot outrun the count.
import { hash } from 'node:crypto'
import { isIPv6 } from 'node:net'
import type { Key } from '../store/key.js'
import type { Transaction } from '../store/transaction.js'
import { SESSION_KEYS } from './records.js'
import type { Rate, SessionSettings } from './settings.js'

export interface Attempt {
  account: string
  address?: string
}

interface Count {
  attempts: number
  /** In milliseconds since the epoch. */
  until: number
  /** Of an account: the digest of its name as typed, while all attempts have spelt it alike. */
  spelling?: string
}

const digest = (text: string): string => hash('sha256', text, 'base64url')

/**
 * Counts the attempt, or gives the seconds to wait. A refused attempt writes nothing, so it cannot prolong a lock.
 * The directory is not read: an account that does not exist gets the same answers.
 */
export async function countAttempt(
  tx: Transaction,
  attempt: Attempt,
  rates: SessionSettings['throttle'],
): Promise<number | undefined> {
  const limits: [Key, Rate, spelling?: string][] = [
    [accountKey(attempt.account), rates.account, digest(attempt.account)],
  ]
  if (attempt.address !== undefined) limits.push([addressKey(attempt.address), rates.address])
  await tx.preload(limits.map(([key]) => key))
  const counted = await Promise.all(
    limits.map(async ([key, rate, typed]) => ({ key, rate, typed, count: await tx.get<Count>(key) })),
  )

  const now = Date.now()
  const locks = counted.flatMap(({ rate, count }) => (count && count.attempts >= rate.attempts ? count.until : []))
  if (locks.length > 0) return Math.max(Math.ceil((Math.max(...locks) - now) / 1000), 1)
  for (const { key, rate, typed, count } of counted) {
    const attempts = (count?.attempts ?? 0) + 1
    // The attempt that reaches the limit starts a whole window of waiting.
    const until = count && attempts < rate.attempts ? count.until : now + rate.window * 1000
    const spelling = !count || count.spelling === typed ? typed : undefined
    tx.put(key, { attempts, until, spelling } satisfies Count, until)
  }
  return undefined
}

/**
 * A guesser must not wipe a count by logging in to an account of its own. So the address gets only this attempt back,
 * and so does a name that was tried in other spellings too: "Ana" and "ana" may be two people.
 */
export async function clearAttempts(
  tx: Transaction,
  { account, address, unlock }: Attempt & { unlock?: boolean },
): Promise<void> {
  const key = accountKey(account)
  const count = await tx.get<Count>(key)
  if (count && (unlock || count.spelling === digest(account))) tx.delete(key)
  else await giveOneBack(tx, key)
  if (address !== undefined) await giveOneBack(tx, addressKey(address))
}

async function giveOneBack(tx: Transaction, key: Key): Promise<void> {
  const count = await tx.get<Count>(key)
  if (count && count.attempts > 1) tx.put(key, { ...count, attempts: count.attempts - 1 }, count.until)
  else if (count) tx.delete(key)
}

/** Spellings that a database may take for one name share a count. It is hashed, since people type passwords there. */
function accountKey(account: string): Key {
  const folded = account
    .normalize('NFKD')
    .toUpperCase()
    .toLowerCase()
    .replace(/[\p{Mn}\p{Cf}\p{Cc}]/gu, '')
    .trim()
  return SESSION_KEYS.attempts('account', digest(folded))
}

function addressKey(address: string): Key {
  return SESSION_KEYS.attempts('address', digest(networkOf(address.trim())))
}

/** Drops a port, and counts an IPv6 address by its /64, which one customer holds whole. */
function networkOf(address: string): string {
  const host = address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').replace(/%.*/s, '')
  if (!isIPv6(host)) return host
  const halves = new URL(`http://[${host}]`).hostname.slice(1, -1).split('::')
  const [head = [], tail = []] = halves.map((half) => half.split(':').filter(Boolean))
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail]
  if (!groups.join(':').startsWith('0:0:0:0:0:ffff:')) return groups.slice(0, 4).join(':')
  return groups
    .slice(6)
    .flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 255])
    .join('.')
}
