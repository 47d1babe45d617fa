import type { PendingHeaders } from './pending-headers.js'
import { badRequest, type RouteRequest } from './route-request.js'

const MAX_BODY_BYTES = 1024 * 1024

export interface Routed<Native> {
  native: Native
  params: RouteRequest['params']
  pending: PendingHeaders
  /** Default: the URL's. */
  queries?: Record<string, string[]>
  /** The body's text, where the framework has read it already. */
  text?: () => Promise<string>
}

export function fetchRequest<Native>(request: Request, routed: Routed<Native>): RouteRequest<Native> {
  const { host, pathname, search, searchParams } = new URL(request.url)
  let query: RouteRequest['query'] | undefined
  let body: Promise<unknown> | undefined
  return {
    native: routed.native,
    method: request.method,
    url: pathname + search,
    params: routed.params,
    setResponseHeader: routed.pending.set,
    get query() {
      const lists = Object.entries(routed.queries ?? listsOf(searchParams))
      return (query ??= Object.fromEntries(lists.map(([name, list]) => [name, list.length === 1 ? list[0] : list])))
    },
    header: (name) => request.headers.get(name) ?? (name.toLowerCase() === 'host' ? host : undefined),
    body: () => (body ??= readJson(request, routed.text)),
  }
}

function listsOf(searchParams: URLSearchParams): Record<string, string[]> {
  const lists = Object.create(null) as Record<string, string[]>
  for (const [name, value] of searchParams) (lists[name] ??= []).push(value)
  return lists
}

/** JSON alone: a handler chooses its own parser, and one text can be both a form and JSON that say different things. */
async function readJson(request: Request, cached?: () => Promise<string>): Promise<unknown> {
  if (!/^application\/([\w.-]+\+)?json\s*(;[^,]*)?$/i.test(request.headers.get('content-type') ?? '')) {
    throw badRequest('The body must be application/json.', 415)
  }
  const text = await (request.bodyUsed && cached ? cached() : readText(request.clone()))
  try {
    return JSON.parse(text)
  } catch {
    throw badRequest('The body is not valid JSON.')
  }
}

async function readText(copy: Request): Promise<string> {
  const reader = (copy.body as ReadableStream<Uint8Array> | null)?.getReader()
  const decoder = new TextDecoder()
  let text = ''
  let bytes = 0
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    if ((bytes += chunk.length) > MAX_BODY_BYTES) throw badRequest('The body is larger than 1 MiB.', 413)
    text += decoder.decode(chunk, { stream: true })
  }
  return text + decoder.decode()
}
