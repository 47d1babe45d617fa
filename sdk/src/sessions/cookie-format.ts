// How a session lies in cookies. The server writes this format, and the browser entry reads it.

export interface CookieNaming {
  /** What the cookies' names start with. Default `gw`. */
  name?: string
  /** `false` is for development over plain HTTP: it drops `Secure` and the `__Host-` prefix. */
  secure?: boolean
}

/** What scripts may know of a session. Times are in milliseconds since the epoch, by the server's clock. */
export interface SessionState {
  sessionId: string
  renewedAt: number
  expiresAt: number
  /** False once the absolute limit is what ends it. */
  canExtend: boolean
}

/** Browsers keep 4,096 bytes of a cookie's name and value. */
export const PIECE_LENGTH = 3800
/** More would leave too little of the 16 KiB that Node takes for all headers. */
export const MAX_PIECES = 3
/** Ends every piece but the last. */
const CONTINUED = '~'

/** A browser lets no other host, and no page without HTTPS, set a cookie whose name starts with `__Host-`. */
export function cookiePrefix({ name = 'gw', secure = true }: CookieNaming): string {
  return `${secure ? '__Host-' : ''}${name}-`
}

/** Of two cookies with one name, the first counts. */
export function parseCookies(header: string | undefined): Map<string, string> {
  const pairs = (header ?? '').split(';').map((pair) => pair.trim().split(/=(.*)/s, 2))
  return new Map(pairs.reverse().map(([name = '', value = '']) => [name, value]))
}

export function splitValue(name: string, value: string): [name: string, value: string][] {
  const count = Math.ceil(value.length / PIECE_LENGTH)
  return Array.from({ length: count }, (_, index) => [
    pieceName(name, index),
    value.slice(index * PIECE_LENGTH, (index + 1) * PIECE_LENGTH) + (index < count - 1 ? CONTINUED : ''),
  ])
}

/** Gives nothing if a piece is missing. */
export function joinValue(name: string, cookies: ReadonlyMap<string, string>): string | undefined {
  let value = ''
  for (let index = 0; index < MAX_PIECES; index++) {
    const piece = cookies.get(pieceName(name, index))
    if (!piece?.endsWith(CONTINUED)) return piece ? value + piece : undefined
    value += piece.slice(0, -1)
  }
  return undefined
}

export function pieceName(name: string, index: number): string {
  return index === 0 ? name : `${name}.${index}`
}

export function stateText({ sessionId, renewedAt, expiresAt, canExtend }: SessionState): string {
  return [sessionId, renewedAt, expiresAt, Number(canExtend)].join('.')
}

export function parseState(text = ''): SessionState | undefined {
  const [, sessionId, renewedAt, expiresAt, canExtend] = /^([\w-]+)\.(\d+)\.(\d+)\.([01])$/.exec(text) ?? []
  if (sessionId === undefined) return undefined
  return { sessionId, renewedAt: Number(renewedAt), expiresAt: Number(expiresAt), canExtend: canExtend === '1' }
}

/** Reads a token's claims without verifying them. */
export function claimsOf(token: string | undefined): Record<string, unknown> | undefined {
  try {
    const binary = atob((token?.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'))
    const claims: unknown = JSON.parse(new TextDecoder().decode(Uint8Array.from(binary, (one) => one.charCodeAt(0))))
    return typeof claims === 'object' && claims ? (claims as Record<string, unknown>) : undefined
  } catch {
    return undefined
  }
}
