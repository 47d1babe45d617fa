import type { Decision } from 'gatewright/sdk'
import { randomUUID } from 'node:crypto'
import type { Directory } from '../directory/directory.js'
import type { ClaimReader } from '../identity/claim-reader.js'
import type { BadCredential } from '../identity/token-verifier.js'
import type { Limits } from '../limits.js'
import type { Engine } from '../policy/engine.js'
import type { Policy } from '../policy/policy.js'
import { Problem } from '../problem.js'
import type { Check } from './check.js'
import { gatherInput, type World } from './gather-input.js'
import type { Identified } from './identify.js'
import { describeSubject, type Subject } from './subject.js'

/** Undefined is nobody. */
export type Asker = Subject | BadCredential | undefined

/** The decisions of one request: one policy, one moment, and one budget of work. */
export class Evaluation implements World {
  readonly time = Date.now()
  #inputBytes = 0

  constructor(
    readonly policy: Policy,
    readonly reader: ClaimReader,
    readonly directory: Directory,
    private readonly engine: Engine,
    private readonly limits: Limits,
  ) {}

  describe(identity: Identified): Asker {
    if (!identity || 'failure' in identity) return identity
    return describeSubject(identity, this.directory.subjects.get(identity.id), this.reader)
  }

  decide(check: Check, asker: Asker, explain = false): Decision {
    const isBad = asker && 'failure' in asker
    const input = this.#charge(isBad ? { failure: asker.failure } : gatherInput(check, asker, this))
    const entrypoint = explain ? 'gatewright/explanation/result' : 'gatewright/decision/result'
    const decision = this.engine.evaluate(entrypoint, input) as Decision
    if (isBad) decision.detail = asker.detail
    decision.id = randomUUID()
    decision.policy = this.policy.hash
    return decision
  }

  #charge(input: object): string {
    const json = JSON.stringify(input)
    if ((this.#inputBytes += json.length) <= this.limits.batchInputBytes) return json
    const limit = `${this.limits.batchInputBytes} bytes of claims, attributes and context (limits.batchInputBytes)`
    throw new Problem('batch_too_large', `Together the checks read more than ${limit}. Send fewer at a time.`)
  }
}
