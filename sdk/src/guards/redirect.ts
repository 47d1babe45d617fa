import type { GuardOptions, Refusal } from './options.js'
import type { RouteRequest } from './route-request.js'

const HERE = 'http://here.invalid'
const MAX_RETURN_PATH = 2048

/**
 * A path on this site, or else `/`. A login page passes its `returnTo` through this before it redirects there.
 *
 * @example
 * safeReturnPath('//elsewhere.example') // '/'
 */
export function safeReturnPath(value: unknown): string {
  if (typeof value !== 'string' || !value.startsWith('/') || !URL.canParse(value, HERE)) return '/'
  // Parsed as a browser does: it reads a backslash as a slash, drops tabs, and makes `//host` of `/.//host`.
  const { origin, pathname, search, hash } = new URL(value, HERE)
  const path = pathname + search + hash
  return origin === HERE && !path.startsWith('//') && path.length <= MAX_RETURN_PATH ? path : '/'
}

/** Sends a browser navigation to the login or access-denied page, if there is one. */
export function redirectResponse(refusal: Refusal, request: RouteRequest, options: GuardOptions): Response | undefined {
  const page = { 401: options.loginPage, 403: options.deniedPage }[refusal.status]
  if (page === undefined || !isNavigation(request)) return undefined

  const target = new URL(page, HERE)
  const isLocal = target.origin === HERE
  const path = safeReturnPath(request.url)
  // A page that is itself refused would redirect to itself for ever.
  if (isLocal && target.pathname === new URL(path, HERE).pathname) return undefined

  // The browser comes back with GET, which is not what a form has sent.
  if (request.method === 'GET' || request.method === 'HEAD') target.searchParams.set('returnTo', path)
  if (refusal.challenge) target.searchParams.set('acr_values', refusal.challenge)
  const location = isLocal ? target.href.slice(HERE.length) : target.href
  return new Response(null, { status: 303, headers: { location, 'cache-control': 'no-store' } })
}

/** Browsers send `Sec-Fetch-Mode` only over HTTPS and to localhost. */
function isNavigation(request: RouteRequest): boolean {
  const mode = request.header('sec-fetch-mode')
  if (mode !== undefined) return mode === 'navigate'
  return request.header('x-requested-with') === undefined && /^text\/html\b/.test(request.header('accept') ?? '')
}
