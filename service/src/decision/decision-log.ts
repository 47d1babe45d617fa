import { openSync } from 'node:fs'
import { destination, pino, type Logger } from 'pino'
import type { Decision, Filter } from 'gatewright/sdk'
import { MAX_NAME_LENGTH } from '../limits.js'
import { LoadError, messageOf } from '../load-error.js'
import type { Check, Origin } from './check.js'
import type { Asker } from './evaluation.js'
import type { Observer } from './observer.js'
import { recordInput } from './recorded-input.js'

const MAX_BUFFERED_BYTES = 16 * 1024 * 1024
const MAX_HELD_BYTES = 128 * 1024
const MAX_HELD_MS = 20
const CLOSE_TIMEOUT_MS = 2000

/** One JSON line for each decision. It names who and what, and never holds a credential. */
export class DecisionLog implements Observer {
  readonly #stream: ReturnType<typeof destination>
  readonly #logger: Logger
  readonly #held = Buffer.alloc(MAX_HELD_BYTES)
  readonly #timer = setTimeout(() => this.#flush(), MAX_HELD_MS).unref()
  #heldBytes = 0

  /**
   * @param target a file's path, or `stdout`
   * @param masks where given, inputs are recorded, without these paths
   */
  constructor(
    target: string,
    serviceLog: Logger,
    private readonly masks?: ReadonlySet<string>,
  ) {
    this.#stream = destination({ fd: open(target), sync: false, contentMode: 'buffer', maxLength: MAX_BUFFERED_BYTES })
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

  record(decision: Decision, check: Check, asker: Asker, origin?: Origin): void {
    const subject = asker && 'id' in asker ? asker : undefined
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
      caller: origin?.caller,
      requestId: origin?.requestId,
      input: this.masks && recordInput(check, asker, this.masks),
    })
  }

  recordFilter({ id, policy, kind, reason }: Filter, check: Check, asker: Asker, origin?: Origin): void {
    const subject = asker && 'id' in asker ? asker : undefined
    const who = { subject: subject?.id ?? null, tenant: subject?.tenant ?? undefined }
    this.#logger.info({
      id,
      policy,
      ...who,
      action: check.action,
      resource: check.resource,
      filter: kind,
      reason,
      ...origin,
    })
  }

  /** A call of the Data API. Its input and its result may hold anything, so only a plain verdict is kept. */
  recordDocument(call: {
    id: string
    path: string
    revision: string
    resultJson?: string
    error?: string
    origin: Origin
  }): void {
    const { id, path, revision, resultJson, error, origin } = call
    const result = resultJson === 'true' || resultJson === 'false' ? resultJson === 'true' : undefined
    this.#logger.info({ id, revision, path: path.slice(0, MAX_NAME_LENGTH), result, error, ...origin })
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

  /** A write costs as much as many decisions, so lines are written together. */
  #hold(line: string): void {
    const mostBytes = line.length * 3
    if (this.#heldBytes + mostBytes > this.#held.length) this.#flush()
    if (mostBytes > this.#held.length) return this.#write(Buffer.from(line))
    if (this.#heldBytes === 0) this.#timer.refresh()
    this.#heldBytes += this.#held.write(line, this.#heldBytes)
  }

  #flush(): void {
    if (this.#heldBytes > 0) this.#write(Buffer.from(this.#held.subarray(0, this.#heldBytes)))
    this.#heldBytes = 0
  }

  #write(lines: Buffer): void {
    // The stream's types do not know its own buffer mode.
    this.#stream.write(lines as unknown as string)
  }
}

function open(target: string): number {
  try {
    return target === 'stdout' ? 1 : openSync(target, 'a', 0o640)
  } catch (error) {
    throw new LoadError([`The decision log cannot be opened: ${messageOf(error)}`])
  }
}
