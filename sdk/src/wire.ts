// One HTTP exchange: by node:http on Node, where that is several times faster, and by fetch elsewhere.
import type { Agent } from 'node:http'
import type { AgentOptions } from 'node:https'
import type { SecureContextOptions } from 'node:tls'
import type { Deadline } from './deadline.js'
import { invalidOption, UnavailableError } from './errors.js'

export interface WireOptions {
  /** The service's Unix socket. `url` then gives only the scheme, the Host header and a path prefix. Node only. */
  socketPath?: string
  /** For an https `url`, in PEM: the authority to trust in place of the usual ones, and a client certificate. Node only. */
  tls?: { ca?: Pem | Pem[]; cert?: Pem; key?: Pem; passphrase?: string; servername?: string }
  /** Sends every request, for a proxy or for tracing. */
  fetch?: typeof fetch
}

type Pem = string | Uint8Array

export interface Outgoing {
  method: string
  headers: Record<string, string>
  body: string | undefined
}

export interface Reply {
  status: number
  text: string
  headers: () => Headers
}

type Wire = (url: string, outgoing: Outgoing, deadline: Deadline) => Promise<Reply>

const MAX_ANSWER_BYTES = 64 * 1024 * 1024
const MAX_CONNECTIONS = 256
/** Below the 5 s after which many servers and proxies close an idle connection. */
const IDLE_MS = 4000

export function openWire(options: WireOptions): Wire {
  const { process, navigator } = globalThis as { process?: Partial<NodeJS.Process>; navigator?: { userAgent?: string } }
  const hasModules = !options.fetch && process?.getBuiltinModule !== undefined
  if (options.socketPath !== undefined || options.tls) {
    if (hasModules) return nodeWire(options)
    throw invalidOption('socketPath and tls need Node, and cannot be combined with fetch.')
  }
  // Other runtimes imitate node:http on top of their fetch.
  return hasModules && (navigator?.userAgent ?? 'Node').startsWith('Node') ? nodeWire(options) : fetchWire(options)
}

function fetchWire(options: WireOptions): Wire {
  return async (url, outgoing, deadline) => {
    const controller = new AbortController()
    deadline.onOver = () => controller.abort()
    const response = await (options.fetch ?? fetch)(url, { ...outgoing, redirect: 'manual', signal: controller.signal })
    const decoder = new TextDecoder()
    let text = ''
    let bytes = 0
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if ((bytes += chunk.length) > MAX_ANSWER_BYTES) throw tooLarge()
      text += decoder.decode(chunk, { stream: true })
    }
    return { status: response.status, text: text + decoder.decode(), headers: () => response.headers }
  }
}

function nodeWire({ socketPath, tls }: WireOptions): Wire {
  const settings = { keepAlive: true, maxSockets: MAX_CONNECTIONS, timeout: IDLE_MS, ...(tls && secureOptions(tls)) }
  const agents: Partial<Record<string, Agent>> = {}

  return (url, { method, headers, body }, deadline) =>
    new Promise((resolve, reject) => {
      const scheme = url.slice(0, url.indexOf(':'))
      // Not imported, so that a bundler for the browser sees nothing of Node.
      const http = process.getBuiltinModule(scheme) as typeof import('node:https')
      const agent = (agents[scheme] ??= new http.Agent(settings))
      const request = http.request(url, { method, headers, agent, socketPath }, (response) => {
        const chunks: Buffer[] = []
        let bytes = 0
        response.on('error', reject).on('data', (chunk: Buffer) => {
          chunks.push(chunk)
          if ((bytes += chunk.length) > MAX_ANSWER_BYTES) response.destroy(tooLarge())
        })
        response.on('end', () => {
          resolve({
            status: response.statusCode ?? 0,
            text: Buffer.concat(chunks).toString(),
            headers: () => new Headers(response.headers as Record<string, string>),
          })
        })
      })
      deadline.onOver = () => request.destroy()
      // Node adds no length to the body of a DELETE.
      if (body !== undefined) request.setHeader('content-length', Buffer.byteLength(body))
      request.on('error', reject).end(body)
    })
}

/** Only these keys are passed on: none turns off the check of the service's certificate. */
function secureOptions({ ca, cert, key, passphrase, servername }: NonNullable<WireOptions['tls']>): AgentOptions {
  try {
    // Node takes a path for a list of no authorities, and then every connection fails.
    if (![ca ?? []].flat().every((pem) => Buffer.from(pem).includes('-----BEGIN'))) throw new Error('ca is not PEM')
    const given = { ca, cert, key, passphrase } as SecureContextOptions
    const secureContext = process.getBuiltinModule('tls').createSecureContext(given)
    return { secureContext, ...(servername && { servername }) }
  } catch (cause) {
    // Node's own message may quote a passphrase.
    const why = (cause as { code?: string }).code ?? String(cause)
    throw invalidOption(`tls takes the contents of PEM files, and a key that fits its cert (${why}).`)
  }
}

function tooLarge(): Error {
  return new UnavailableError('invalid_response', 'The answer is larger than 64 MiB.')
}
