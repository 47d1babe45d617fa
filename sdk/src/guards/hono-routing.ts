// Binds the gate to Hono's routes through its router, whose interface is public. Hono itself is not imported.
import type { PolicyTypes } from '../requests.js'
import { unattended } from './declarations.js'
import { fetchRequest } from './fetch-request.js'
import type { Gate, MatchedRoute } from './gate.js'
import { misuse, requirementOf, type Requirement } from './requirement.js'
import type { RouteRequest } from './route-request.js'

export interface HonoContext {
  req: { raw: Request; param: () => unknown; queries: () => Record<string, string[]>; text: () => Promise<string> }
  newResponse: (body: ReadableStream | null, response: Response) => Response
}

export interface HonoApp {
  router: object
  routes: readonly unknown[]
  all: (...args: never[]) => unknown
  mount: (...args: never[]) => unknown
}

type Handler = ((context: HonoContext, next: () => Promise<void>) => unknown) & {
  [MARK]?: { group: Requirement[]; isRoute: boolean }
  /** Hono's name for the handler that this one stands for. */
  __COMPOSED_HANDLER?: Handler
}
type Entry = [Handler, { method: string; path: string; handler: Handler }]
type Match = [Entry, unknown]

interface Router {
  name: string
  add: (method: string, path: string, entry: Entry) => void
  match: (method: string, path: string) => [Match[], unknown?]
}

const MARK = Symbol.for('gatewright.mark')

export function groupHono(app: HonoApp, requirements: Requirement[]): void {
  if (app.routes.length > 0) throw misuse('Call guard.group on a new Hono(), before any route is added to it.')
  markHandlers(app, requirements)
}

/** Marks each handler that is added from now on. The mark goes with it into the app that mounts this one. */
function markHandlers(app: HonoApp, group: Requirement[]): void {
  let isRoute = false
  replaceRouter(app, (router) => ({
    add(method, path, [handler, route]) {
      const marked: Handler = (context, next) => handler(context, next)
      route.handler = Object.assign(marked, { [MARK]: { group, isRoute }, __COMPOSED_HANDLER: handler })
      router.add(method, path, [marked, route])
    },
  }))
  // These add routes, but leave the same trace as `use`.
  for (const name of ['all', 'mount'] as const) {
    const add = app[name].bind(app)
    app[name] = (...args) => {
      isRoute = true
      try {
        return add(...args)
      } finally {
        isRoute = false
      }
    }
  }
}

export function protectHono<P extends PolicyTypes>(app: HonoApp, gate: Gate<P, HonoContext>): void {
  /** Hono keeps a route's handlers as separate entries, one after another. */
  function guardRoute(matches: Match[]): Match[] {
    const steps = matches.map(([[handler, route]]) => ({ route, ...unwrap(handler) }))
    const own = steps.flatMap(({ handler }) => requirementOf(handler) ?? [])
    // Without a mark, an entry for all methods that takes `next` counts as middleware.
    const at = steps.findIndex(({ handler, route, isRoute }) =>
      own.length > 0 ? requirementOf(handler) : isRoute || route.method !== 'ALL' || handler.length < 2,
    )
    const [first, last] = [steps[at], steps.at(-1)]
    if (!first || !last) return matches

    const matched: MatchedRoute = { path: last.route.path, levels: [...last.groups, own] }
    return matches.map(([[handler, route], params], index) => {
      const run: Handler = requirementOf(steps[index]?.handler) ? (_, next) => next() : handler
      const guarded: Handler = async (context, next) => {
        try {
          if (requirementOf(last.handler)) unattended()
          const refused = index === at && (await gate.admit(matched, honoRequest(context)))
          return refused ? context.newResponse(refused.body, refused) : await run(context, next)
        } catch (error) {
          const response = await gate.answer(error, honoRequest(context))
          return context.newResponse(response.body, response)
        }
      }
      return [[guarded, route], params]
    })
  }

  markHandlers(app, [])
  replaceRouter(app, (router) => ({
    match(method, path) {
      const [matches, stash] = router.match(method, path)
      return [splitIntoRoutes(matches).flatMap(guardRoute), stash]
    },
  }))
}

function splitIntoRoutes(matches: Match[]): Match[][] {
  const routes: Match[][] = []
  let previous: Entry | undefined
  for (const match of matches) {
    const [[, { method, path }]] = match
    const goesOn = previous?.[1].method === method && previous[1].path === path && !isLast(previous[0])
    if (goesOn) routes.at(-1)?.push(match)
    else routes.push([match])
    previous = match[0]
  }
  return routes
}

function isLast(wrapper: Handler): boolean {
  const { handler } = unwrap(wrapper)
  return handler.length < 2 && !requirementOf(handler)
}

function unwrap(wrapper: Handler): { handler: Handler; groups: Requirement[][]; isRoute: boolean } {
  const marks = []
  let handler = wrapper
  for (; handler.__COMPOSED_HANDLER; handler = handler.__COMPOSED_HANDLER) marks.push(handler[MARK])
  return { handler, groups: marks.map((mark) => mark?.group ?? []), isRoute: marks.some((mark) => mark?.isRoute) }
}

function replaceRouter(app: HonoApp, override: (router: Router) => Partial<Router>): void {
  const router = app.router as Router
  if (typeof (router as Partial<Router> | undefined)?.match !== 'function') throw misuse('This is not a Hono app.')
  // Looked up at each call: Hono's default router replaces its own `match` at the first request.
  const forward: Router = {
    name: router.name,
    add: (...args) => router.add(...args),
    match: (...args) => router.match(...args),
  }
  app.router = { ...forward, ...override(router) }
}

function honoRequest(native: HonoContext): RouteRequest<HonoContext> {
  const { req } = native
  const params = req.param() as RouteRequest['params']
  return fetchRequest(req.raw, { native, params, queries: req.queries(), text: () => req.text() })
}
