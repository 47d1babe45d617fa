import { fastify, type FastifyInstance, type FastifySchemaCompiler, type HTTPMethods } from 'fastify'
import type { Logger } from 'pino'
import type { Config } from '../config/read-config.js'
import type { DecisionLog } from '../decision/decision-log.js'
import { parseJson } from '../json/parse-json.js'
import { validator } from '../json/schema.js'
import { Problem } from '../problem.js'
import type { ServiceEvents } from '../serving/events.js'
import type { Policies } from '../serving/policies.js'
import { adminRoutes } from './admin/admin-routes.js'
import { discoveryRoute } from './authzen/discovery-route.js'
import { evaluationRoutes } from './authzen/evaluation-routes.js'
import { searchRoutes } from './authzen/search-routes.js'
import { guardCallers } from './callers.js'
import { decisionRoutes } from './decision-routes.js'
import { forwardAuthRoutes } from './gateway/forward-auth-routes.js'
import { describeRoutes } from './openapi.js'
import { answerClientError, errorHandler, sendProblem } from './problems.js'
import { statusRoutes } from './status-routes.js'

const REQUEST_TIMEOUT_MS = 30_000
const METHODS: HTTPMethods[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

export interface AppParts {
  policies: Policies
  config: Config
  log: Logger
  events: ServiceEvents
  decisionLog?: DecisionLog
}

export async function buildApp({ policies, config, log, decisionLog }: AppParts): Promise<FastifyInstance> {
  const { pdp } = policies
  const { limits } = config
  const handleError = errorHandler(limits, log)
  const app = fastify({
    bodyLimit: limits.bodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    // Each route's schema bounds its parameters, and says so.
    routerOptions: { maxParamLength: 64 * 1024 },
    frameworkErrors: handleError,
    clientErrorHandler: answerClientError,
  })
  app.setErrorHandler(handleError)
  app.setValidatorCompiler(compileValidator)
  app.setSerializerCompiler(() => (data) => JSON.stringify(data))
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (request, body: Buffer, done) => {
    // Many clients name a content type on every request.
    if (body.length === 0 && !request.routeOptions.schema?.body) return done(null)
    let value: unknown
    try {
      value = parseJson(body, limits.nesting)
    } catch (error) {
      return done(error as Error)
    }
    done(null, value)
  })
  app.setNotFoundHandler((request, reply) => {
    const url = request.url.replace(/\?.*/s, '')
    const allowed = METHODS.filter((method) => app.findRoute({ method, url }) as unknown).join(', ')
    if (!allowed)
      return sendProblem(reply, new Problem('not_found', 'There is no such route. /openapi.json lists them.'))
    sendProblem(reply.header('allow', allowed), new Problem('method_not_allowed', `This route takes ${allowed}.`))
  })
  guardCallers(app, config.keys)

  await describeRoutes(app)
  statusRoutes(app, pdp)
  decisionRoutes(app, pdp)
  evaluationRoutes(app, pdp)
  searchRoutes(app, pdp)
  discoveryRoute(app, config.publicUrl)
  adminRoutes(app, pdp, log)
  forwardAuthRoutes(app, pdp, config)
  if (policies.documents) {
    const { dataRoutes } = await import('./data-routes.js')
    dataRoutes(
      app,
      () => policies.documents,
      (call) => decisionLog?.recordDocument(call),
      limits,
    )
  }
  return app
}

const compileValidator: FastifySchemaCompiler<object> = ({ schema, httpPart = 'body' }) => {
  const validate = validator(schema, 'first', `the ${httpPart}`)
  return (value) => {
    const fault = validate(value)?.[0]
    return fault ? { error: new Problem('invalid_request', fault.message) } : true
  }
}
