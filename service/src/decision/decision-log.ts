import { openSync } from 'node:fs'
import { destination, pino, type Logger } from 'pino'
import type { Decision } from 'gatewright/sdk'
import { LoadError, messageOf } from '../load-error.js'
import type { Check, Origin } from './check.js'
import type { Subject } from './subject.js'

const MAX_BUFFERED_BYTES = 16 * 1024 * 1024
const CLOSE_TIMEOUT_MS = 2000

/** One JSON line for each decision. It names who and what, and never holds a credential, a claim or an attribute. */
export class DecisionLog {
  readonly #stream: ReturnType<typeof destination>
  readonly #logger: Logger
  #pending = ''

  /** @param target a file's path, or `stdout` */
  constructor(target: string, serviceLog: Logger) {
    this.#stream = destination({ fd: open(target), sync: false, maxLength: MAX_BUFFERED_BYTES })
    let warnedAt = -Infinity
    const warn = (cause: string): void => {
      if (performance.now() - warnedAt < 10_000) return
      warnedAt = performance.now()
      serviceLog.error(`The decision log is losing lines: ${cause}`)
    }
    this.#stream.on('error', (error) => warn(messageOf(error)))
    this.#stream.on('drop', () => warn('its destination is too slow, and 16 MiB are waiting.'))
    this.#logger = pino({ base: null }, { write: (line) => this.#hold(line) })
  }

  record(decision: Decision, check: Check, subject: Subject | undefined, origin: Origin): void {
    this.#logger.info({
      id: decision.id,
      policy: decision.policy,
      subject: subject?.id ?? null,
      tenant: subject?.tenant ?? undefined,
      action: check.action,
      resource: { type: check.resource.type, id: check.resource.id },
      allowed: decision.allowed,
      status: decision.status,
      reason: decision.reason,
      role: decision.role,
      rule: decision.rule,
      caller: origin.caller,
      requestId: origin.requestId,
    })
  }

  /** Writes what is waiting. A destination that takes nothing cannot hold the shutdown up. */
  async close(): Promise<void> {
    this.#flush()
    await new Promise<void>((resolve) => {
      setTimeout(resolve, CLOSE_TIMEOUT_MS).unref()
      this.#stream.once('close', resolve).once('error', resolve)
      this.#stream.end()
    })
  }

  /** The lines of one event-loop turn reach the stream as one write. */
  #hold(line: string): void {
    if (this.#pending === '') setImmediate(() => this.#flush())
    this.#pending += line
  }

  #flush(): void {
    if (this.#pending !== '') this.#stream.write(this.#pending)
    this.#pending = ''
  }
}

function open(target: string): number {
  try {
    return target === 'stdout' ? 1 : openSync(target, 'a', 0o640)
  } catch (error) {
    throw new LoadError([`The decision log cannot be opened: ${messageOf(error)}`])
  }
}
