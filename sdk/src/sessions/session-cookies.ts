import { RequestError } from '../errors.js'
import type { CookieOptions } from '../guards/credentials.js'
import type { SessionCredential } from '../guards/login.js'
import type { RouteRequest } from '../guards/route-request.js'
import type { Sessions } from './client.js'
import type { JarOptions } from './cookie-jar.js'
import { RequestSession } from './request-session.js'

export interface SessionCookieOptions extends JarOptions, CookieOptions {
  /** Is given the session's claims at each renewal, and gives those that it has from now on. `null` ends it. */
  renewClaims?: (claims: Record<string, unknown>) => object | null | undefined | Promise<object | null | undefined>
}

/**
 * The credential of a login session. It gives the guard `login`, `logout` and `renew`.
 *
 * @example
 * const guard = createGuard(pdp, { credentials: sessionCookies(sessions), loginPage: '/login' })
 */
export function sessionCookies(sessions: Sessions, options: SessionCookieOptions = {}): SessionCredential {
  if (typeof (sessions as Partial<Sessions> | undefined)?.refresh !== 'function') {
    throw new RequestError('invalid_option', 'sessionCookies takes the result of createSessions(...) first.')
  }
  if (!/^[\w-]{1,64}$/.test(options.name ?? 'gw')) {
    throw new RequestError('invalid_option', 'name must be 1 to 64 letters, digits, hyphens or underscores.')
  }
  const known = new WeakMap<object, RequestSession>()

  function sessionOf(request: RouteRequest): RequestSession {
    const session = known.get(request.native as object) ?? new RequestSession(sessions, request, options)
    known.set(request.native as object, session)
    return session
  }

  return Object.assign((request: RouteRequest) => sessionOf(request).subject(), { sessionOf })
}
