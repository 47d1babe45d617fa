// What a guard knows of login sessions. The `sessions` entry implements it, so other applications do not load that.
import type { Subject } from '../requests.js'
import type { Credential } from './credentials.js'
import type { RouteRequest } from './route-request.js'

export interface PasswordLogin {
  /** The name as it was typed. Anything but a text is a failed login. */
  account: unknown
  /** The client's IP address. Default: `request.ip` of Fastify and Express. `null` throttles by account alone. */
  address?: string | null
  /** Checks the password, and gives the user's claims or nothing. It is not called while the throttle refuses. */
  verify: () => object | false | null | undefined | Promise<object | false | null | undefined>
}

export interface VerifiedLogin {
  /** Those of a user whom the application has verified, by single sign-on for instance. */
  claims: object
  /** Accepts a POST from another site's page. The sign-on protocol must then prevent forgery. */
  crossSite?: boolean
}

export type Login = (PasswordLogin | VerifiedLogin) & {
  /** Names the session in a list of them. Default: the `User-Agent`. */
  label?: string
}

/** A failure does not say whether the account exists. `retryAfter`, in seconds, comes from the throttle. */
export type LoginResult = { signedIn: true; sessionId: string } | { signedIn: false; retryAfter?: number }

/** They need `sessionCookies(...)` among the guard's credentials, and set cookies on the request's response. */
export interface LoginMethods<Native> {
  /**
   * @example
   * const { signedIn } = await guard.login(request, { account: name, verify: () => checkPassword(name, password) })
   */
  login: (request: Native, login: Login) => Promise<LoginResult>
  logout: (request: Native) => Promise<void>
  /** Restarts the idle timeout and fetches new claims now. Without a session, the guard answers 401. */
  renew: (request: Native) => Promise<void>
}

export interface SessionHandle {
  login(login: Login): Promise<LoginResult>
  logout(): Promise<void>
  /** Runs once a request at most. Gives nothing if there is no session. */
  renew(): Promise<Subject | undefined>
}

export type SessionCredential = Credential & { sessionOf: (request: RouteRequest) => SessionHandle }

export function isSessionCredential(credential: Credential | undefined): credential is SessionCredential {
  return credential !== undefined && 'sessionOf' in credential
}
