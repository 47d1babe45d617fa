import type { FastifyInstance } from 'fastify'
import type { Logger } from 'pino'
import { anyKeyMay } from '../../config/caller-keys.js'
import type { Config } from '../../config/read-config.js'
import type { DecisionPoint } from '../../decision/decision-point.js'
import { SessionIssuer } from '../../sessions/session-issuer.js'
import { trustSessions } from '../../sessions/trust-sessions.js'
import { attemptRoutes } from './attempt-routes.js'
import { endingRoutes } from './ending-routes.js'
import { keyRoutes } from './key-routes.js'
import { SessionRouter } from './session-router.js'
import { tokenRoutes } from './token-routes.js'

/** Turns login sessions on: their routes, and the decision point's trust in their tokens. */
export function sessionRoutes(app: FastifyInstance, pdp: DecisionPoint, config: Config, log: Logger): void {
  const [{ store }, { sessions }] = [pdp, config]
  if (!sessions || !store) return
  const keys = trustSessions(pdp.tokens, store, sessions)
  const router = new SessionRouter(app, store, log)
  tokenRoutes(router, new SessionIssuer(sessions, store, keys, pdp))
  endingRoutes(router)
  attemptRoutes(router, sessions.throttle)
  keyRoutes(router, keys, anyKeyMay(config.keys, 'sessions'))
}
