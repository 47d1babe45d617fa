import type { RouteRequest } from './route-request.js'

interface NodeRequest {
  method: string
  originalUrl: string
  params: unknown
  query: unknown
  body: unknown
  headers: Partial<Record<string, string | string[]>>
}

/** Fastify's and Express's requests have the same shape. */
export function nodeRequest<Native extends NodeRequest>(
  native: Native,
  setResponseHeader: RouteRequest['setResponseHeader'],
): RouteRequest<Native> {
  return {
    native,
    setResponseHeader,
    method: native.method,
    url: native.originalUrl,
    params: native.params as RouteRequest['params'],
    get query() {
      return native.query as RouteRequest['query']
    },
    header(name) {
      const key = name.toLowerCase()
      return (native.headers[key] ?? (key === 'host' ? native.headers[':authority'] : undefined))?.toString()
    },
    body: () => Promise.resolve(native.body),
  }
}
