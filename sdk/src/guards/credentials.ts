import { GatewrightError } from '../errors.js'
import type { Subject } from '../requests.js'
import { parseCookies } from '../sessions/cookie-format.js'
import type { RouteRequest, Source } from './route-request.js'

/** Finds who is asking, or gives nothing where the request has no credential of its kind. */
export type Credential<Native = unknown> = Source<Subject | null | undefined, Native>

/** A token in `Authorization: Bearer`. */
export function bearer(): Credential {
  return (request) => {
    const token = /^Bearer +(\S.*)$/i.exec(request.header('authorization') ?? '')?.[1]
    return token === undefined ? undefined : { token }
  }
}

export function apiKey(header = 'x-api-key'): Credential {
  return (request) => {
    const key = request.header(header)
    return key ? { apiKey: key } : undefined
  }
}

export interface CookieOptions {
  /** Other origins, such as `https://app.example.com`, whose pages may send requests that change state. */
  trustedOrigins?: readonly string[]
}

/** A token in a cookie. A request that may change state is refused if another origin's page sent it. */
export function cookie(name: string, options: CookieOptions = {}): Credential {
  return (request) => {
    const token = parseCookies(request.header('cookie'))
      .get(name)
      ?.replace(/^"(.*)"$/, '$1')
    if (!token) return undefined
    refuseForgery(request, options)
    return { token }
  }
}

/** @param method stands in for the request's, where even a GET would change state */
export function refuseForgery(
  request: RouteRequest,
  { trustedOrigins = [] }: CookieOptions,
  method = request.method,
): void {
  if (['GET', 'HEAD', 'OPTIONS'].includes(method) || !isForged(request, trustedOrigins)) return
  throw new GatewrightError('cross_site_request', 'A page of another origin cannot send this request.', 403)
}

export interface ClaimsOptions<Native> {
  /** Runs first, for a signed-in subject. What it returns is laid over the claims. */
  add?: (claims: object, request: RouteRequest<Native>) => object | undefined | Promise<object | undefined>
}

/**
 * Claims that the application has verified itself.
 *
 * @example
 * claims(({ native }) => native.user, { add: async ({ sub }) => ({ roles: await rolesOf(sub) }) })
 */
export function claims<Native>(
  read: Source<object | null | undefined, Native>,
  { add }: ClaimsOptions<Native> = {},
): Credential<Native> {
  return async (request) => {
    const own = await read(request)
    return own ? { claims: add ? { ...own, ...(await add(own, request)) } : own } : undefined
  }
}

/** A browser says where a request comes from, and no page can change that. A request with neither header is not a page's. */
function isForged(request: RouteRequest, trustedOrigins: readonly string[]): boolean {
  const [site, origin] = [request.header('sec-fetch-site'), request.header('origin')]
  if (origin !== undefined && trustedOrigins.includes(origin)) return false
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === request.header('host'))
}
