import type { FastifyInstance, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify'
import type { Logger } from 'pino'
import type { Right } from '../../config/caller-keys.js'
import type { SessionRecord } from '../../sessions/records.js'
import type { Store } from '../../store/store.js'
import type { Transaction } from '../../store/transaction.js'
import { originOf } from '../callers.js'

interface Route {
  operationId: string
  summary: string
  right?: Right
  body?: object
  params?: object
  querystring?: object
  response: object
}

type Request<Given> = FastifyRequest<{ Body: Given; Params: Given; Querystring: Given }>

/** What every session route shares: the right that it needs, no caching, and its audit line. */
export class SessionRouter {
  constructor(
    readonly app: FastifyInstance,
    readonly store: Store,
    private readonly log: Logger,
  ) {}

  add<Given>(
    method: HTTPMethods,
    url: string,
    { right = 'sessions', ...schema }: Route,
    handle: (request: Request<Given>, reply: FastifyReply) => Promise<object>,
  ): void {
    this.app.route({
      method,
      url,
      exposeHeadRoute: false,
      config: { right },
      schema: { tags: ['sessions'], ...schema },
      handler: (request, reply) => handle(request as Request<Given>, reply.header('cache-control', 'no-store')),
    })
  }

  async transact<T>(run: (tx: Transaction) => Promise<T>): Promise<T> {
    return (await this.store.transact(run)).result
  }

  /** Trust boundary: of a session, only its id and its subject reach the log. */
  audit(request: FastifyRequest, event: string, session?: SessionRecord, level: 'info' | 'warn' = 'info'): void {
    const target = session && { id: session.id, subject: session.subject }
    this.log[level]({ audit: event, ...originOf(request), target }, 'A session event.')
  }
}
