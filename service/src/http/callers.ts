// Trust boundary: whoever gets past here may assert any claims.
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { hash } from 'node:crypto'
import type { CallerKey } from '../config/read-config.js'
import type { Origin } from '../decision/check.js'
import { isLoopback } from '../loopback.js'
import { Problem } from '../problem.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Every route needs a caller key unless it says otherwise. A `probe` skips the Host check too. */
    access?: 'public' | 'probe'
  }
  interface FastifyRequest {
    caller: string | undefined
  }
}

const MAX_LOGGED_REQUEST_ID = 256

export function guardCallers(app: FastifyInstance, keys: readonly CallerKey[]): void {
  // Looking a digest up takes a time that tells nothing about the key.
  const names = new Map(keys.map(({ name, key }) => [hash('sha256', key), name]))

  app.decorateRequest('caller', undefined)
  app.addHook('onRequest', (request, reply, done) => {
    const requestId = request.headers['x-request-id']
    if (requestId !== undefined) reply.header('x-request-id', requestId)

    if (names.size === 0) {
      if (isLocal(request) || request.routeOptions.config.access === 'probe') return done()
      const detail = 'Without a caller key the service answers only for localhost. Set GATEWRIGHT_API_KEY.'
      return done(new Problem('foreign_host', detail))
    }
    const key = presentedKey(request)
    request.caller = key === undefined ? undefined : names.get(hash('sha256', key))
    if (request.caller !== undefined || request.routeOptions.config.access) return done()
    const detail = key ? 'The caller key is not known.' : 'Send the caller key as "Authorization: Bearer <key>".'
    done(new Problem('caller_unauthorized', detail))
  })
}

export function originOf(request: FastifyRequest): Origin {
  return {
    caller: request.caller,
    requestId: request.headers['x-request-id']?.toString().slice(0, MAX_LOGGED_REQUEST_ID),
  }
}

function presentedKey({ headers }: FastifyRequest): string | undefined {
  return headers['x-gatewright-key']?.toString() ?? /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1]
}

/** A web page can make a browser call a loopback port, but it cannot choose these two headers. */
function isLocal({ headers: { host = '', origin } }: FastifyRequest): boolean {
  if (!isLoopback(host.replace(/:\d+$/, ''))) return false
  return origin === undefined || (URL.canParse(origin) && isLoopback(new URL(origin).hostname))
}
