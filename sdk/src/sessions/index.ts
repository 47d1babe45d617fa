export { GatewrightError, RequestError, UnavailableError } from '../errors.js'
export { createSessions, type Attempt, type SessionInfo, type Sessions, type SessionTokens } from './client.js'
export { sessionCookies, type SessionCookieOptions } from './session-cookies.js'
