import { RequestError, UnavailableError } from '../errors.js'
import { httpTransport, type CallOptions, type HttpOptions } from '../transport.js'

/** Durations are in seconds from now. */
export interface SessionTokens {
  sessionId: string
  accessToken: string
  refreshToken: string
  expiresIn: number
  /** Until the session ends if it is not refreshed. */
  refreshExpiresIn: number
  /** Until it ends whatever happens. */
  sessionExpiresIn: number
}

/** Times are RFC 3339. */
export interface SessionInfo {
  id: string
  label?: string
  createdAt: string
  refreshedAt: string
  expiresAt: string
}

export interface Attempt {
  /** The name as it was typed, whether or not such an account exists. */
  account: string
  /** The client's IP address. */
  address?: string
}

type Id = string | number | bigint

export interface Sessions {
  create(request: { claims: object; label?: string }, options?: CallOptions): Promise<SessionTokens>
  /** Gives nothing if the session is over, or its subject is disabled. `claims` replace the session's. */
  refresh(request: { refreshToken: string; claims?: object }, options?: CallOptions): Promise<SessionTokens | undefined>
  /** Ends the session of a refresh token, and says whether there was one. */
  logout(refreshToken: string, options?: CallOptions): Promise<boolean>
  list(subject: Id, options?: CallOptions): Promise<SessionInfo[]>
  /** Says whether there was such a session. Give `subject` where the id comes from a user, to keep them to their own. */
  end(sessionId: string, options?: CallOptions & { subject?: Id }): Promise<boolean>
  /** Gives how many have ended. */
  endAll(subject: Id, options?: CallOptions & { except?: string }): Promise<number>
  /** Counts a login attempt. Call it before the password is checked, and check it only if `allowed`. */
  attempt(attempt: Attempt, options?: CallOptions): Promise<{ allowed: true } | { allowed: false; retryAfter: number }>
  /** After a good password. With `unlock`, it frees an account however its name was spelt. */
  clearAttempts(attempt: Attempt & { unlock?: boolean }, options?: CallOptions): Promise<void>
}

const SESSION_IS_OVER = ['refresh_token_invalid', 'refresh_token_reused', 'session_revoked', 'subject_disabled']

/**
 * @example
 * const sessions = createSessions({ url: 'http://127.0.0.1:8181', apiKey: process.env.GATEWRIGHT_SESSIONS_KEY })
 */
export function createSessions(options: HttpOptions): Sessions {
  const transport = httpTransport(options)
  const send = (path: string, ...rest: [object | undefined, Parameters<typeof transport>[2]]): Promise<unknown> =>
    transport(`/v1/sessions${path}`, ...rest)
  const remove = async (path: string, call?: CallOptions): Promise<number> =>
    countIn(await send(path, undefined, { ...call, method: 'DELETE' }))

  return {
    create: async (request, call) => readTokens(await send('', request, call)),
    refresh: (request, call) => send('/refresh', request, call).then(readTokens, unless(SESSION_IS_OVER)),
    logout: async (refreshToken, call) => countIn(await send('/logout', { refreshToken }, call)) > 0,
    async list(subject, call) {
      const { items } = (await send(query({ subject }), undefined, { ...call, method: 'GET' })) as { items?: unknown }
      if (!Array.isArray(items)) throw invalidAnswer('a list of sessions')
      return items as SessionInfo[]
    },
    async end(id, call = {}) {
      // A `subject` that is undefined by mistake must not open every session to the user.
      const owner = 'subject' in call ? query({ subject: call.subject }) : ''
      return /^[\w-]{1,64}$/.test(id) && (await remove(`/${id}${owner}`, call)) > 0
    },
    endAll: async (subject, call) => remove(query({ subject, ...(call?.except && { except: call.except }) }), call),
    async attempt(attempt, call) {
      let retryAfter = 1
      const onHeaders = (headers: Headers): void => {
        retryAfter = Number(headers.get('retry-after')) || 1
      }
      const answer = await send('/attempts', attempt, { ...call, onHeaders }).catch(unless(['too_many_attempts']))
      if (answer === undefined) return { allowed: false, retryAfter }
      if ((answer as { allowed?: unknown }).allowed !== true) throw invalidAnswer('that of a login attempt')
      return { allowed: true }
    },
    async clearAttempts(attempt, call) {
      await send('/attempts/clear', attempt, call)
    },
  }
}

/** Turns these refusals into no answer. */
export function unless(codes: readonly string[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof RequestError && codes.includes(error.code)) return undefined
    throw error
  }
}

function query(given: Record<string, Id | undefined>): string {
  const pairs = Object.entries(given).map(([name, value]) => {
    const isId =
      typeof value === 'string' ? value.isWellFormed() : typeof value === 'bigint' || Number.isSafeInteger(value)
    if (!isId) throw new RequestError('invalid_request', `${name} must be a text or an integer.`)
    return `${name}=${encodeURIComponent(String(value))}`
  })
  return `?${pairs.join('&')}`
}

/** Trust boundary: these values go into Set-Cookie headers. */
function readTokens(answer: unknown): SessionTokens {
  const tokens = answer as SessionTokens
  const texts: unknown[] = [tokens.sessionId, tokens.accessToken, tokens.refreshToken]
  const durations = [tokens.expiresIn, tokens.refreshExpiresIn, tokens.sessionExpiresIn]
  const areTokens = texts.every((text) => typeof text === 'string' && /^[\w.-]+$/.test(text))
  if (areTokens && durations.every(Number.isSafeInteger)) return tokens
  throw invalidAnswer("a session's tokens")
}

function countIn(answer: unknown): number {
  const { ended } = answer as { ended?: unknown }
  if (typeof ended !== 'number') throw invalidAnswer('a count of ended sessions')
  return ended
}

function invalidAnswer(what: string): UnavailableError {
  return new UnavailableError('invalid_response', `The answer is not ${what}.`)
}
