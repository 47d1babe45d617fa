// Hono keeps a flat list of handlers. This finds the routes in it, through the public interface of Hono's router.
import { misuse, requirementOf, type Requirement } from './requirement.js'

export interface HonoContext {
  req: { raw: Request; param: () => unknown; queries: () => Record<string, string[]>; text: () => Promise<string> }
  res: Response
  finalized: boolean
  header: (name: string, value: string, options: { append: boolean }) => void
  newResponse: (body: ReadableStream | null, response: Response) => Response
}

export interface HonoApp {
  router: object
  routes: readonly unknown[]
}

export type Handler = ((context: HonoContext, next: () => Promise<void>) => unknown) & {
  [MARK]?: Mark
  /** Hono's name for the handler that this one stands for. */
  __COMPOSED_HANDLER?: Handler
}

/** A handler that a request has matched. */
export interface Step {
  method: string
  path: string
  /** What Hono would call. */
  run: Handler
  /** The application's own function inside it. */
  handler: Handler
  groups: Requirement[][]
  /** Stands for the call that added a route, where that was seen. */
  call?: object
}

interface Mark {
  group: Requirement[]
  call?: object
}

type Entry = [Handler, { method: string; path: string; handler: Handler }]

interface Router {
  name: string
  add: (method: string, path: string, entry: Entry) => void
  match: (method: string, path: string) => [[Entry, unknown][], unknown?]
}

const MARK = Symbol.for('gatewright.mark')
const ADDING_ROUTES = ['get', 'post', 'put', 'patch', 'delete', 'options', 'query', 'on', 'all', 'mount']

/** Marks each handler that is added from now on. The mark goes with it into the app that mounts this one. */
export function markHandlers(app: HonoApp, group: Requirement[]): void {
  let call: object | undefined
  replaceRouter(app, (router) => ({
    add(method, path, [handler, route]) {
      const marked: Handler = (context, next) => handler(context, next)
      route.handler = Object.assign(marked, { [MARK]: { group, call }, __COMPOSED_HANDLER: handler })
      router.add(method, path, [marked, route])
    },
  }))
  const methods = app as unknown as Partial<Record<string, (...args: unknown[]) => unknown>>
  for (const name of ADDING_ROUTES) {
    const add = methods[name]?.bind(app)
    if (!add) continue
    methods[name] = (...args) => {
      call = {}
      try {
        return add(...args)
      } finally {
        call = undefined
      }
    }
  }
}

/** For each route and middleware that a request matches, `wrap` gives one handler in place of each of its steps. */
export function wrapMatches(app: HonoApp, wrap: (steps: Step[]) => Handler[]): void {
  replaceRouter(app, (router) => ({
    match(method, path) {
      const [matches, stash] = router.match(method, path)
      const handlers = splitIntoRoutes(matches.map(([entry]) => stepOf(entry))).flatMap(wrap)
      return [matches.map(([[, route], params], index) => [[handlers[index] as Handler, route], params]), stash]
    },
  }))
}

/** Where the call was not seen, a handler for all methods that takes `next` counts as middleware. */
export function isMiddleware({ call, method, handler }: Step): boolean {
  return !call && method === 'ALL' && handler.length >= 2
}

function splitIntoRoutes(steps: Step[]): Step[][] {
  const routes: Step[][] = []
  for (const [index, step] of steps.entries()) {
    const previous = steps[index - 1]
    if (previous && continues(previous, step)) routes.at(-1)?.push(step)
    else routes.push([step])
  }
  return routes
}

function continues(previous: Step, step: Step): boolean {
  if (previous.method !== step.method || previous.path !== step.path || previous.call !== step.call) return false
  if (previous.groups.at(-1) !== step.groups.at(-1)) return false
  return Boolean(step.call ?? requirementOf(previous.handler)) || previous.handler.length >= 2
}

function stepOf([run, { method, path }]: Entry): Step {
  const step: Step = { method, path, run, handler: run, groups: [] }
  for (; step.handler.__COMPOSED_HANDLER; step.handler = step.handler.__COMPOSED_HANDLER) {
    const mark = step.handler[MARK]
    if (mark?.group.length) step.groups.push(mark.group)
    step.call = mark?.call ?? step.call
  }
  return step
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
