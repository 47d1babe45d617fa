import type { Client } from '../client.js'
import type { PolicyTypes } from '../requests.js'
import type { Access } from './access.js'
import { declarations, type Declaration, type Declarations } from './declarations.js'
import { fetchRequest } from './fetch-request.js'
import { Gate, HOW_TO_DECLARE } from './gate.js'
import type { HonoApp, HonoContext } from './hono-routing.js'
import { groupHono, protectHono } from './hono.js'
import type { LoginMethods } from './login.js'
import type { GuardOptions } from './options.js'
import { PendingHeaders } from './pending-headers.js'
import { misuse, requirementsOf, type Requirement } from './requirement.js'
import type { RouteRequest } from './route-request.js'

export * from './vocabulary.js'

type Some = [Declaration, ...Declaration[]]
type Handler<Incoming, Context> = (request: Incoming, context: Context) => Response | Promise<Response>

export interface Handlers {
  /**
   * Guards a handler that takes a `Request` and `{ params }`, as those of Next.js do.
   *
   * @example
   * export const GET = guard.handler(can('report:read'), async (request) => Response.json(await listReports()))
   */
  handler: <Incoming extends Request = Request, Context = unknown>(
    ...args: [...Declaration[], Handler<Incoming, Context>]
  ) => (request: Incoming, context: Context) => Promise<Response>
  /** Adds checks to every handler that is made from the result. */
  handlerGroup: (...declarations: Some) => Handlers
}

export interface Guard<P extends PolicyTypes = PolicyTypes, Native = object>
  extends Declarations<P, Native>, Handlers, LoginMethods<Native> {
  /** Closes every route of the Hono app that is served, and of the apps that are routed into it. */
  protect: (app: HonoApp) => void
  /** Adds checks to every route of a Hono app. Call it before the app has any. */
  group: (app: HonoApp, ...declarations: Some) => void
  /** Takes Hono's context, or the handler's request. */
  access: (request: Native) => Access<P, Native>
}

const GUARDED = Symbol.for('gatewright.handler')
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

/**
 * `Native` is what callbacks get as `request.native`: Hono's `Context`, or the handler's `Request`.
 *
 * @example
 * const guard = createGuard(pdp)
 * guard.protect(app)
 * app.get('/reports', guard.can('report:read'), listReports)
 */
export function createGuard<P extends PolicyTypes = PolicyTypes, Native extends object = object>(
  pdp: Client<P>,
  options: GuardOptions<P, Native> = {},
): Guard<P, Native> {
  const gate = new Gate(pdp, options)

  function handlers(groups: Requirement[][]): Handlers {
    return {
      handlerGroup: (...given) => handlers([...groups, requirementsOf(given, 'handlerGroup')]),
      handler<Incoming extends Request, Context>(...args: [...Declaration[], Handler<Incoming, Context>]) {
        const handle = args.at(-1) as Handler<Incoming, Context>
        const levels = [...groups, args.length > 1 ? requirementsOf(args.slice(0, -1), 'handler') : []]
        const guarded = async (incoming: Incoming, context: Context): Promise<Response> => {
          const params = (await (context as { params?: Promise<RouteRequest['params']> } | undefined)?.params) ?? {}
          const pending = new PendingHeaders()
          const request = fetchRequest(incoming, { native: incoming as unknown as Native, params, pending })
          const refused = await gate.admit({ path: new URL(incoming.url).pathname, levels }, request)
          try {
            return pending.addTo(refused ?? (await handle(incoming, context)))
          } catch (error) {
            return pending.addTo(await gate.answer(error, request))
          }
        }
        return Object.assign(guarded, { [GUARDED]: true })
      },
    }
  }

  return {
    ...declarations<P, Native>(),
    ...handlers([]),
    ...gate.loginMethods,
    access: gate.access,
    protect: (app) => protectHono(app, gate as unknown as Gate<P, HonoContext>),
    group: (app, ...given) => groupHono(app, requirementsOf(given, 'group')),
  }
}

/**
 * Throws if a route module exports a method that `guard.handler` did not make.
 * A framework that routes by files calls such an export directly, so run this on every route file in a test.
 */
export function assertGuarded(routeModule: object, name = 'The route'): void {
  const exported = Object.entries(routeModule as Record<string, { [GUARDED]?: true } | undefined>)
  const open = exported.filter(([key, value]) => METHODS.includes(key) && !value?.[GUARDED]).map(([key]) => key)
  if (open.length > 0) throw misuse(`${name} exports ${open.join(', ')} without guard.handler. ${HOW_TO_DECLARE}`)
}
