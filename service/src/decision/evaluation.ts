import type { Decision, Filter } from 'gatewright/sdk'
import { randomUUID } from 'node:crypto'
import type { DirectoryView } from '../directory/view.js'
import type { ClaimReader } from '../identity/claim-reader.js'
import type { BadCredential } from '../identity/token-verifier.js'
import type { Limits } from '../limits.js'
import type { Engine, Entrypoint } from '../policy/engine.js'
import type { Policy } from '../policy/policy.js'
import { Problem } from '../problem.js'
import { addStoredRoles } from './add-stored-roles.js'
import { holderOfApiKey, revocationOf } from './check-credential.js'
import type { Check } from './check.js'
import { gatherFilterInput, nameFields } from './gather-filter.js'
import { gatherInput, type World } from './gather-input.js'
import type { Identified } from './identify.js'
import { stampOf, withStamp } from './stamp.js'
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
    readonly directory: DirectoryView,
    private readonly engine: Engine,
    private readonly limits: Limits,
  ) {}

  describe(identified: Identified): Asker {
    const { directory } = this
    const isApiKey = identified && 'apiKey' in identified
    const identity = isApiKey ? holderOfApiKey(identified.apiKey, directory) : identified
    if (!identity || 'failure' in identity) return identity
    const subject = describeSubject(identity, directory.subject(identity.id), this.reader)
    if (!directory.hasStore) return subject
    const revocation = isApiKey ? undefined : revocationOf(identity, directory)
    return revocation ?? addStoredRoles(subject, this.policy.model, directory)
  }

  decide(check: Check, asker: Asker, explain = false): Decision {
    const entrypoint = explain ? 'gatewright/explanation/result' : 'gatewright/decision/result'
    if (asker && 'failure' in asker) return this.#refuse(entrypoint, asker) as Decision
    if (!check.stamp) return this.#evaluate(entrypoint, gatherInput(check, asker, this)) as Decision

    const stamp = stampOf(this.policy.model.types.get(check.resource.type), asker)
    const decision = this.#evaluate(entrypoint, gatherInput(withStamp(check, stamp), asker, this)) as Decision
    return decision.allowed ? { ...decision, stamp } : decision
  }

  /** `check` names a type, and no resource in particular. */
  filter(check: Check, asker: Asker): Filter {
    const entrypoint = 'gatewright/filter/result'
    if (asker && 'failure' in asker) return this.#refuse(entrypoint, asker) as Filter
    const filter = this.#evaluate(entrypoint, gatherFilterInput(check, asker, this, this.limits.filterIds)) as Filter
    const type = this.policy.model.types.get(check.resource.type)
    if (!type || filter.kind !== 'conditional') return filter
    return { ...filter, ...nameFields(filter.condition, type, this.policy.reads(type, check.action)) }
  }

  #refuse(entrypoint: Entrypoint, { failure, detail }: BadCredential): object {
    return { ...this.#evaluate(entrypoint, { failure }), detail }
  }

  #evaluate(entrypoint: Entrypoint, input: object): object {
    // The store runs this request again once it has the missing records, and drops what this run gives.
    if (this.directory.isIncomplete) return { allowed: null }
    const answer = this.engine.evaluate(entrypoint, this.#charge(input)) as { id: string; policy: string }
    answer.id = randomUUID()
    answer.policy = this.policy.hash
    return answer
  }

  #charge(input: object): string {
    const json = JSON.stringify(input)
    if ((this.#inputBytes += json.length) <= this.limits.batchInputBytes) return json
    const limit = `${this.limits.batchInputBytes} bytes of claims, attributes and context (limits.batchInputBytes)`
    throw new Problem('batch_too_large', `Together the checks read more than ${limit}. Send fewer at a time.`)
  }
}
