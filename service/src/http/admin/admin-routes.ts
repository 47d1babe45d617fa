import type { FastifyInstance } from 'fastify'
import type { Logger } from 'pino'
import type { DecisionPoint } from '../../decision/decision-point.js'
import { object, responses } from '../response-schemas.js'
import { AdminRouter } from './admin-router.js'
import { apiKeyRoutes, revocationRoutes } from './credential-routes.js'
import { resourceRoutes } from './resource-routes.js'
import { roleRoutes } from './role-routes.js'
import { subjectRoutes } from './subject-routes.js'

export function adminRoutes(app: FastifyInstance, pdp: DecisionPoint, log: Logger): void {
  const { store } = pdp
  if (!store) return
  const router = new AdminRouter(app, pdp, store, log)
  for (const add of [subjectRoutes, resourceRoutes, roleRoutes, revocationRoutes, apiKeyRoutes]) add(router)

  const accept = { url: '/store/accept', operationId: 'acceptStore', summary: 'Trust a store that has lost writes' }
  const response = responses('Every replica decides again.', object({ revision: { type: 'string' } }))
  router.add('POST', accept, { response }, async (request) => {
    const revision = await store.acceptLoss()
    router.audit(accept, request, { revision })
    return { revision }
  })
}
