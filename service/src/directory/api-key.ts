import { hash, randomBytes } from 'node:crypto'

/** The prefix lets a scanner for leaked secrets know one. */
export function newApiKey(): { id: string; key: string } {
  const id = randomBytes(10).toString('hex')
  return { id, key: `gwk_${id}_${randomBytes(32).toString('base64url')}` }
}

export function idOfApiKey(key: string): string | undefined {
  return /^gwk_([\da-f]{20})_[\w-]{43}$/.exec(key)?.[1]
}

export function hashApiKey(key: string): string {
  return hash('sha256', key)
}
