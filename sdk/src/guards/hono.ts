import type { PolicyTypes } from '../requests.js'
import { unattended } from './declarations.js'
import { fetchRequest } from './fetch-request.js'
import type { Gate } from './gate.js'
import {
  isMiddleware,
  markHandlers,
  wrapMatches,
  type Handler,
  type HonoApp,
  type HonoContext,
} from './hono-routing.js'
import { PendingHeaders } from './pending-headers.js'
import { misuse, requirementOf, type Requirement } from './requirement.js'
import type { RouteRequest } from './route-request.js'

const PENDING = new WeakMap<HonoContext, PendingHeaders>()

export function groupHono(app: HonoApp, requirements: Requirement[]): void {
  if (app.routes.length > 0) throw misuse('Call guard.group on a new Hono(), before any route is added to it.')
  markHandlers(app, requirements)
}

export function protectHono<P extends PolicyTypes>(app: HonoApp, gate: Gate<P, HonoContext>): void {
  markHandlers(app, [])
  wrapMatches(app, (steps) => {
    const own = steps.flatMap(({ handler }) => requirementOf(handler) ?? [])
    const at = steps.findIndex((step) => (own.length > 0 ? requirementOf(step.handler) : !isMiddleware(step)))
    const last = steps.at(-1)
    if (!last || at < 0) return steps.map(({ run }) => run)

    const matched = { path: last.path, levels: [...last.groups, own] }
    return steps.map(({ run, handler }, index): Handler => {
      const step: Handler = async (context, next) => {
        // After the handler, a declaration would come too late. With no handler, it would guard a URL prefix.
        if (requirementOf(last.handler)) unattended()
        const refused = index === at && (await gate.admit(matched, honoRequest(context)))
        if (refused) return send(context, refused)
        try {
          return await (requirementOf(handler) ? next() : run(context, next))
        } catch (error) {
          return send(context, await gate.answer(error, honoRequest(context)))
        }
      }
      return index === at ? withPendingHeaders(step) : step
    })
  })
}

/** Headers that are set on the context beforehand are lost when a handler returns a `Response` of its own. */
function withPendingHeaders(step: Handler): Handler {
  return async (context, next) => {
    const pending = pendingOf(context)
    try {
      const result = await step(context, next)
      if (pending.isEmpty) return result
      if (isResponse(result) && !context.finalized) context.res = result
    } catch (error) {
      // Hono carries the headers of `context.res` over to the response of `onError`.
      pending.drain((name, value, { append }) => context.res.headers[append ? 'append' : 'set'](name, value))
      throw error
    } finally {
      pending.drain(context.header)
    }
    return context.finalized ? context.res : undefined
  }
}

/** Not `instanceof`: Hono's server for Node replaces the global class. */
function isResponse(result: unknown): result is Response {
  return typeof result === 'object' && result !== null && 'headers' in result
}

function pendingOf(context: HonoContext): PendingHeaders {
  const pending = PENDING.get(context) ?? new PendingHeaders()
  PENDING.set(context, pending)
  return pending
}

/** Keeps the headers that middleware has set. */
function send(context: HonoContext, response: Response): Response {
  return context.newResponse(response.body, response)
}

function honoRequest(native: HonoContext): RouteRequest<HonoContext> {
  const { req } = native
  const params = req.param() as RouteRequest['params']
  return fetchRequest(req.raw, {
    native,
    params,
    pending: pendingOf(native),
    queries: req.queries(),
    text: () => req.text(),
  })
}
