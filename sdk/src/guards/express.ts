import type { NextFunction, Request, Response as Reply } from 'express'
import type { Client } from '../client.js'
import type { PolicyTypes } from '../requests.js'
import type { Access } from './access.js'
import { declarations, unattended, type Declaration, type Declarations } from './declarations.js'
import { Gate, type MatchedRoute } from './gate.js'
import type { LoginMethods } from './login.js'
import { nodeRequest } from './node-request.js'
import type { GuardOptions } from './options.js'
import { isCookie } from './pending-headers.js'
import type { RouteRequest } from './route-request.js'
import { requirementOf, requirementsOf, type Requirement } from './requirement.js'
import { aroundRouter, handlersOf, onRouteMatched, wrapRoute, type Route } from './express-routing.js'

export * from './vocabulary.js'

export interface Guard<P extends PolicyTypes = PolicyTypes> extends Declarations<P, Request>, LoginMethods<Request> {
  /** Closes every route of the app, and of the routers and apps that are mounted in it. */
  protect: (app: object) => void
  /** Adds checks to every route of a router, and of the routers that are mounted in it. */
  group: (router: object, ...declarations: [Declaration, ...Declaration[]]) => void
  access: (request: Request) => Access<P, Request>
}

/** Where one request is on its way through the routers. */
interface Visit {
  groups: Requirement[][]
  /** The matched route, until its first declaration has checked it. */
  waiting?: MatchedRoute
  /** The matched route's later declarations, which the first has covered. */
  covered: number
}

/**
 * @example
 * const guard = createGuard(pdp)
 * guard.protect(app)
 * app.get('/reports', guard.can('report:read'), listReports)
 */
export function createGuard<P extends PolicyTypes = PolicyTypes>(
  pdp: Client<P>,
  options: GuardOptions<P, Request> = {},
): Guard<P> {
  const gate = new Gate(pdp, options)
  const visits = new WeakMap<Request, Visit>()
  const groups = new WeakMap<object, Requirement[]>()
  const wrapped = new WeakSet<Route>()

  function admit(matched: MatchedRoute, request: Request, reply: Reply, next: NextFunction): void {
    gate
      .admit(matched, routeRequest(request, reply))
      .then((refused) => (refused ? send(reply, refused) : next()))
      .catch(failWith(next))
  }

  function enter(route: Route, request: Request, reply: Reply, next: NextFunction): void {
    const visit = visits.get(request)
    const handlers = handlersOf(route, request.method)
    if (!visit || handlers.length === 0) return next()
    // After the handler, a declaration would come too late. With no handler, it would guard a URL prefix.
    if (requirementOf(handlers.at(-1))) unattended()

    const own = handlers.flatMap((handler) => requirementOf(handler) ?? [])
    const matched = { path: String(route.path), levels: [...visit.groups, own] }
    visit.waiting = own.length > 0 ? matched : undefined
    visit.covered = Math.max(own.length - 1, 0)
    return visit.waiting ? next() : admit(matched, request, reply, next)
  }

  /** The check runs where it is declared, after the route's own body parser or authentication. */
  function declared(request: Request, reply: Reply, next: NextFunction): void {
    const visit = visits.get(request)
    const matched = visit?.waiting
    if (!visit || (!matched && visit.covered-- <= 0)) unattended()
    visit.waiting = undefined
    return matched ? admit(matched, request, reply, next) : next()
  }

  function answer(error: unknown, request: Request, reply: Reply, next: NextFunction): void {
    if (reply.headersSent) return next(error)
    gate
      .answer(error, routeRequest(request, reply))
      .then((response) => send(reply, response))
      .catch(failWith(next))
  }

  return {
    ...declarations<P, Request>(declared),
    ...gate.loginMethods,
    access: gate.access,
    protect(app) {
      aroundRouter(app, (request) => {
        if (visits.has(request)) return undefined
        visits.set(request, { groups: [], covered: 0 })
        onRouteMatched(request, (route) => {
          if (!wrapped.has(route)) wrapRoute(route, enter.bind(null, route), answer)
          wrapped.add(route)
        })
        return () => visits.delete(request)
      })
    },
    group(router, ...given) {
      const isNew = !groups.has(router)
      groups.set(router, [...(groups.get(router) ?? []), ...requirementsOf(given, 'group')])
      if (!isNew) return
      aroundRouter(router, (request) => {
        const visit = visits.get(request) ?? unattended()
        visit.groups.push(groups.get(router) ?? [])
        return () => visit.groups.pop()
      })
    },
  }
}

/** Express reads `next()` with a falsy value or `'route'` as leave to go on. */
function failWith(next: NextFunction): (error: unknown) => void {
  return (error) => next(typeof error === 'object' && error ? error : new Error(String(error)))
}

function routeRequest(request: Request, reply: Reply): RouteRequest<Request> {
  return nodeRequest(request, (name, value) => setHeader(reply, name, value))
}

function setHeader(reply: Reply, name: string, value: string): void {
  if (isCookie(name)) reply.append(name, value)
  else reply.setHeader(name, value)
}

async function send(reply: Reply, response: Response): Promise<void> {
  const body = Buffer.from(await response.arrayBuffer())
  for (const [name, value] of response.headers) setHeader(reply, name, value)
  reply.status(response.status).setHeader('content-length', body.length).end(body)
}
