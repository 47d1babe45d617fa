// A refresh token is `gwr_<session id>_<family><secret>`. The family stays for the whole session and the secret
// rotates, so a spent token is told from a forged one without keeping every token.
import { createHmac, hash, randomBytes } from 'node:crypto'

export interface RefreshToken {
  sessionId: string
  family: string
  secret: string
}

/** Digests alone: whoever reads the store cannot refresh. The secrets are random, so they need no slow hash. */
export interface TokenChain {
  family: string
  current: string
  /** The rotations within the grace, oldest first. A spent secret and its salt give the next secret. */
  spent: { digest: string; salt: string; at: number }[]
}

const MAX_SPENT = 32

const random = (bytes: number): string => randomBytes(bytes).toString('base64url')
const digest = (secret: string): string => hash('sha256', secret, 'base64url')
const nextSecret = (secret: string, salt: string): string =>
  createHmac('sha256', secret).update(salt).digest('base64url')

export function startChain(): { token: RefreshToken; chain: TokenChain } {
  const token = { sessionId: randomBytes(16).toString('hex'), family: random(16), secret: random(32) }
  return { token, chain: { family: digest(token.family), current: digest(token.secret), spent: [] } }
}

/** The prefix lets a scanner for leaked secrets know one. */
export function tokenText({ sessionId, family, secret }: RefreshToken): string {
  return `gwr_${sessionId}_${family}${secret}`
}

export function parseToken(text: string): RefreshToken | undefined {
  const [, sessionId, family = '', secret = ''] = /^gwr_([\da-f]{32})_([\w-]{22})([\w-]{43})$/.exec(text) ?? []
  return sessionId === undefined ? undefined : { sessionId, family, secret }
}

/** Comparing digests takes a time that tells nothing about the token. */
export function belongsTo(token: RefreshToken, chain: TokenChain): boolean {
  return digest(token.family) === chain.family
}

/**
 * Rotates the current token. One that was spent within the grace leads to the current one and leaves the chain
 * as it is, so parallel requests all end up with the same token. Gives nothing for any other: that is a reuse.
 */
export function advance(
  token: RefreshToken,
  chain: TokenChain,
  now: number,
  graceMs: number,
): { token: RefreshToken; chain: TokenChain } | undefined {
  const presented = digest(token.secret)
  // Another replica's clock may be ahead.
  const isRecent = ({ at }: { at: number }): boolean => Math.max(now - at, 0) < graceMs
  const spent = chain.spent.slice(chain.spent.findLastIndex((rotation) => !isRecent(rotation)) + 1)
  if (presented === chain.current) {
    const salt = random(16)
    const secret = nextSecret(token.secret, salt)
    const rotations = [...spent, { digest: presented, salt, at: now }].slice(-MAX_SPENT)
    return { token: { ...token, secret }, chain: { ...chain, current: digest(secret), spent: rotations } }
  }
  const start = spent.findIndex((rotation) => rotation.digest === presented)
  if (start < 0) return undefined
  const secret = spent.slice(start).reduce((last, { salt }) => nextSecret(last, salt), token.secret)
  return { token: { ...token, secret }, chain }
}
