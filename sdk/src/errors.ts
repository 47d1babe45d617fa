import type { Decision } from './types.js'

/** The base of every error that the SDK throws. `code` is stable; the message is not. */
export class GatewrightError extends Error {
  override readonly name: string = 'GatewrightError'

  constructor(
    readonly code: string,
    message: string,
    /** What the application should answer its own caller. */
    readonly status: number,
    options?: ErrorOptions,
  ) {
    super(message, options)
  }
}

/** `enforce` did not get an allow that it could honour. `code` is the decision's reason. */
export class DeniedError extends GatewrightError {
  override readonly name = 'DeniedError'

  constructor(readonly decision: Decision) {
    // A hidden resource must look like a missing one, even where a framework shows this message to the end user.
    const message = decision.status === 404 ? 'Not found' : (decision.message ?? `Access denied: ${decision.reason}`)
    super(decision.reason, message, decision.status)
  }
}

/** The request or the client's own key was refused. Trying again will not help. */
export class RequestError extends GatewrightError {
  override readonly name = 'RequestError'

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(code, message, 500, options)
  }
}

/** No decision came back: `timeout`, `aborted`, `unreachable`, `invalid_response`, or the code of the service's 5xx. */
export class UnavailableError extends GatewrightError {
  override readonly name = 'UnavailableError'

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(code, message, 503, options)
  }
}
