import { goToLogin, page } from './page.js'

export interface FetchOptions {
  /** Where a 401 sends the page, with the page's own path as `returnTo`. Default `/login`. */
  loginPage?: string
  /** Is given a copy of each 403. */
  onForbidden?: (response: Response) => unknown
  /** Other origins whose 401 and 403 are about this session. */
  origins?: readonly string[]
}

/**
 * A `fetch` that acts on this site's refusals. The caller still gets every response.
 *
 * @example
 * const api = createFetch({ onForbidden: async (response) => alert((await response.json()).detail) })
 */
export function createFetch({ loginPage, onForbidden, origins = [] }: FetchOptions = {}): typeof fetch {
  return async (input, init) => {
    const response = await fetch(input, init)
    const { origin } = new URL(response.url, page.location.href)
    if (origin !== page.location.origin && !origins.includes(origin)) return response
    if (response.status === 403) await onForbidden?.(response.clone())
    if (response.status === 401) {
      goToLogin(loginPage, /\bacr_values="([^"]*)"/.exec(response.headers.get('www-authenticate') ?? '')?.[1])
    }
    return response
  }
}
