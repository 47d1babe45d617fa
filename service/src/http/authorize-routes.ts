import type { FastifyInstance } from 'fastify'
import type { DecisionPoint } from '../decision/decision-point.js'
import {
  authorizeRequest,
  batchRequest,
  type AuthorizeRequest,
  type BatchRequest,
} from '../decision/request-schemas.js'
import { originOf } from './callers.js'
import { decision, listOf, object, responses } from './response-schemas.js'

export function authorizeRoutes(app: FastifyInstance, pdp: DecisionPoint): void {
  app.post<{ Body: AuthorizeRequest }>(
    '/v1/authorize',
    {
      schema: {
        operationId: 'authorize',
        summary: 'Decide one check',
        body: authorizeRequest,
        response: responses('The decision. A denial is HTTP 200 too.', decision),
      },
    },
    (request) => pdp.authorize(request.body, { explain: request.body.explain, origin: originOf(request) }),
  )

  app.post<{ Body: BatchRequest }>(
    '/v1/authorize/batch',
    {
      schema: {
        operationId: 'authorizeBatch',
        summary: 'Decide several checks',
        body: batchRequest,
        response: responses('One decision for each check, in order.', object({ decisions: listOf(decision) })),
      },
    },
    async (request) => {
      const { subject, context, checks, explain } = request.body
      const complete = checks.map((check) => ({ subject, context, ...check }))
      return { decisions: await pdp.batch(complete, { explain, origin: originOf(request) }) }
    },
  )
}
