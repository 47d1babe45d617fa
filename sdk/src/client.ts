import { enforceDecision, type Obligations } from './enforce.js'
import { readDecision, readDecisions } from './read-decision.js'
import { httpTransport, type CallOptions, type HttpOptions, type Transport } from './transport.js'
import type { AuthorizeRequest, BatchRequest, Decision } from './types.js'

export interface ClientOptions extends HttpOptions {
  /** What `enforce` runs for each obligation, by name. */
  obligations?: Obligations
}

export interface EnforceOptions extends CallOptions {
  /** You will honour the `fields` and `obligations` of the returned decision yourself. No handler runs. */
  restrictions?: boolean
}

export interface Client {
  /**
   * Asks for one decision. A denial is a value; a failure throws.
   *
   * @example
   * const { allowed } = await pdp.authorize({ subject: { token }, action: 'read', resource: { type: 'report' } })
   */
  authorize(request: AuthorizeRequest, options?: CallOptions): Promise<Decision>

  /** Asks for up to 1,000 decisions in one call. They come back in the order of `checks`, which must not be empty. */
  batch(request: BatchRequest, options?: CallOptions): Promise<Decision[]>

  /**
   * Throws a `DeniedError` unless the action is allowed. An allow is not enough if it has an obligation
   * without a handler, or limits fields while the request names none.
   *
   * @example
   * await pdp.enforce({ subject: { token }, action: 'delete', resource: { type: 'document', id, attributes } })
   */
  enforce(request: AuthorizeRequest, options?: EnforceOptions): Promise<Decision>
}

/**
 * @example
 * const pdp = createClient({ url: 'http://127.0.0.1:8181', apiKey: process.env.GATEWRIGHT_API_KEY })
 */
export function createClient(options: ClientOptions = {}): Client {
  return clientOver(httpTransport(options), options.obligations)
}

function clientOver(send: Transport, obligations: Obligations = {}): Client {
  const authorize: Client['authorize'] = async (request, options) =>
    readDecision(await send('/v1/authorize', request, options))

  return {
    authorize,
    async batch(request, options) {
      return readDecisions(await send('/v1/authorize/batch', request, options), request.checks.length)
    },
    async enforce(request, options) {
      const decision = await authorize(request, options)
      if (!(decision.allowed && options?.restrictions)) await enforceDecision(decision, request, obligations)
      return decision
    },
  }
}
