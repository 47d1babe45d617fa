import type { FastifyInstance } from 'fastify'
import { object, responses } from '../response-schemas.js'

const ENDPOINTS = {
  policy_decision_point: '',
  access_evaluation_endpoint: '/access/v1/evaluation',
  access_evaluations_endpoint: '/access/v1/evaluations',
  search_subject_endpoint: '/access/v1/search/subject',
  search_resource_endpoint: '/access/v1/search/resource',
  search_action_endpoint: '/access/v1/search/action',
}

export function discoveryRoute(app: FastifyInstance, publicUrl: string | undefined): void {
  const mapEndpoints = <T>(value: (path: string) => T): Record<string, T> =>
    Object.fromEntries(Object.entries(ENDPOINTS).map(([name, path]) => [name, value(path)]))

  app.get(
    '/.well-known/authzen-configuration',
    {
      config: { access: 'public' },
      schema: {
        operationId: 'authzenConfiguration',
        summary: 'AuthZEN metadata',
        response: responses('Where the AuthZEN endpoints are.', object(mapEndpoints(() => ({ type: 'string' })))),
      },
    },
    (request) => mapEndpoints((path) => (publicUrl ?? `${request.protocol}://${request.host}`) + path),
  )
}
