import type { FastifyInstance } from 'fastify'
import type { DecisionPoint } from '../decision/decision-point.js'
import { object, responses } from './response-schemas.js'

const text = { type: 'string' }

export function statusRoutes(app: FastifyInstance, pdp: DecisionPoint): void {
  app.get(
    '/health',
    {
      config: { access: 'probe' },
      schema: { operationId: 'health', summary: 'Liveness', response: responses('It runs.', object({ status: text })) },
    },
    () => ({ status: 'ok' }),
  )

  // The service listens only once its policy has loaded, so only the store can keep it from deciding.
  app.get(
    '/ready',
    {
      config: { access: 'probe' },
      schema: {
        operationId: 'ready',
        summary: 'Readiness',
        response: responses('It can decide.', object({ status: text, policy: text })),
      },
    },
    () => pdp.evaluate(() => ({ status: 'ready', policy: pdp.policyHash })),
  )
}
