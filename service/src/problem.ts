const STATUSES = {
  invalid_json: 400,
  invalid_request: 400,
  invalid_subject: 400,
  invalid_text: 400,
  unsafe_integer: 400,
  nesting_too_deep: 400,
  token_too_large: 400,
  batch_too_large: 400,
  filter_too_large: 400,
  caller_unauthorized: 401,
  foreign_host: 403,
  not_found: 404,
  method_not_allowed: 405,
  request_timeout: 408,
  body_too_large: 413,
  unsupported_media_type: 415,
  headers_too_large: 431,
  evaluation_failed: 500,
  internal_error: 500,
  keys_unavailable: 503,
} as const

export type ProblemCode = keyof typeof STATUSES

/** A request that got no decision. Its message goes to the caller and to the log, so it never holds a credential. */
export class Problem extends Error {
  override readonly name = 'Problem'
  readonly status: number

  constructor(
    readonly code: ProblemCode,
    detail: string,
    options?: ErrorOptions & { status?: number },
  ) {
    super(detail, options)
    this.status = options?.status ?? STATUSES[code]
  }
}
