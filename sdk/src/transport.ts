import { GatewrightError, RequestError, UnavailableError } from './errors.js'

export interface HttpOptions {
  /** Where the service listens. Default `http://127.0.0.1:8181`. */
  url?: string | URL
  /** The service's `GATEWRIGHT_API_KEY`. */
  apiKey?: string
  /** Milliseconds until a call fails with `timeout`. Default 5,000. */
  timeout?: number
  /** Replaces the global `fetch`, for a proxy or for tracing. */
  fetch?: typeof fetch
}

export interface CallOptions {
  signal?: AbortSignal
  /** Replaces the client's timeout for this call. */
  timeout?: number
}

/** Sends one request and returns the parsed answer, or throws a `GatewrightError`. */
export type Transport = (path: string, body: object, options?: CallOptions) => Promise<unknown>

/** What the admin API needs beyond a POST. */
export interface Exchange extends CallOptions {
  method?: string
  headers?: Record<string, string>
  onHeaders?: (headers: Headers) => void
}

const MAX_ANSWER_BYTES = 64 * 1024 * 1024

export function httpTransport(
  options: HttpOptions,
): (path: string, body?: object, options?: Exchange) => Promise<unknown> {
  const base = baseUrl(options.url ?? 'http://127.0.0.1:8181')
  const headers: Record<string, string> = { 'content-type': 'application/json' }
  if (options.apiKey) {
    // Checked here because fetch would quote the key in its own error.
    if (!/^[!-~]+$/.test(options.apiKey)) throw invalidOption('apiKey must be printable ASCII without spaces.')
    headers.authorization = `Bearer ${options.apiKey}`
  }

  return async (path, request, { signal, timeout = options.timeout ?? 5000, method = 'POST', ...more } = {}) => {
    const body = request && serialize(request)
    const init = { method, headers: { ...more.headers, ...headers }, body, redirect: 'manual' } as const
    return withDeadline(timeout, signal, async (deadline) => {
      try {
        const response = await (options.fetch ?? fetch)(base + path, { ...init, signal: deadline })
        more.onHeaders?.(response.headers)
        return await readAnswer(response)
      } catch (cause) {
        if (cause instanceof GatewrightError) throw cause
        throw new UnavailableError('unreachable', `Gatewright cannot be reached at ${base}.`, { cause })
      }
    })
  }
}

function baseUrl(given: string | URL): string {
  const url = URL.canParse(String(given)) ? new URL(given) : undefined
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw invalidOption('url must be an http or https URL without a user name or password.')
  }
  return url.origin + url.pathname.replace(/\/+$/, '')
}

function invalidOption(message: string): RequestError {
  return new RequestError('invalid_option', message)
}

function aborted(signal: AbortSignal | undefined): Error {
  return new UnavailableError('aborted', 'The call was aborted.', { cause: signal?.reason })
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal)
}

/** Settles at the deadline even if `run` ignores its signal. */
async function withDeadline<T>(
  timeout: number,
  signal: AbortSignal | undefined,
  run: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  if (!(timeout > 0 && timeout < 2 ** 31)) throw invalidOption('timeout must be a positive number of milliseconds.')
  throwIfAborted(signal)

  const controller = new AbortController()
  let stop: (error: Error) => void
  const stopped = new Promise<never>((_, reject) => {
    stop = (error) => {
      reject(error)
      controller.abort()
    }
  })
  const onAbort = (): void => stop(aborted(signal))
  const timer = setTimeout(() => stop(new UnavailableError('timeout', `No answer within ${timeout} ms.`)), timeout)
  signal?.addEventListener('abort', onAbort)
  try {
    return await Promise.race([stopped, run(controller.signal)])
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', onAbort)
  }
}

export function serialize(request: object): string {
  try {
    return JSON.stringify(request, function (this: Record<string, unknown>, key, value: unknown) {
      if (typeof value === 'bigint') return value.toString()
      // JSON writes NaN and an invalid date as null, which a policy would take for a known, empty value.
      if (typeof value === 'number' ? !Number.isFinite(value) : value === null && this[key] instanceof Date) {
        throw new TypeError(`"${key}" is not a finite number or a valid date`)
      }
      return value
    })
  } catch (cause) {
    throw new RequestError('invalid_request', `The request cannot be sent as JSON: ${String(cause)}`, { cause })
  }
}

async function readAnswer(response: Response): Promise<unknown> {
  const text = await readText(response)
  let answer: { code?: unknown; detail?: unknown } | null = null
  try {
    answer = JSON.parse(text) as object | null
  } catch {
    // Refused below, together with every other answer that is not the service's.
  }
  if (response.status === 200 && answer) return answer
  if (response.status < 400 || typeof answer?.code !== 'string') {
    throw new UnavailableError('invalid_response', `The answer (HTTP ${response.status}) is not Gatewright's.`)
  }
  throw new (response.status < 500 ? RequestError : UnavailableError)(answer.code, String(answer.detail))
}

async function readText(response: Response): Promise<string> {
  const decoder = new TextDecoder()
  let text = ''
  let bytes = 0
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    bytes += chunk.length
    if (bytes > MAX_ANSWER_BYTES) throw new UnavailableError('invalid_response', 'The answer is larger than 64 MiB.')
    text += decoder.decode(chunk, { stream: true })
  }
  return text + decoder.decode()
}
