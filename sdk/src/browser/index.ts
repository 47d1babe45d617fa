export { safeReturnPath } from '../guards/redirect.js'
export { createFetch, type FetchOptions } from './create-fetch.js'
export { readClaims } from './page.js'
export { watchSession, type SessionWatch, type WatchOptions } from './watch-session.js'
