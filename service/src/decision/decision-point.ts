import type { Decision } from 'gatewright/sdk'
import { randomUUID } from 'node:crypto'
import { ClaimReader } from '../identity/claim-reader.js'
import type { IssuerConfig } from '../identity/issuer.js'
import { TokenVerifier } from '../identity/token-verifier.js'
import { DEFAULT_LIMITS, type Limits } from '../limits.js'
import { Engine } from '../policy/engine.js'
import { Problem } from '../problem.js'
import type { Check, Credential, Origin } from './check.js'
import type { DecisionLog } from './decision-log.js'
import { gatherInput, type World } from './gather-input.js'
import { identify, type Identified } from './identify.js'
import type { PolicyFolder } from './load-folder.js'
import { nextTurn } from './next-turn.js'
import { describeSubject, type Subject } from './subject.js'

export interface DecisionPointOptions {
  issuers?: readonly IssuerConfig[]
  limits?: Limits
  log?: DecisionLog
}

export interface DecideOptions extends Origin {
  explain?: boolean
  /** Stops after the first decision whose `allowed` is this. */
  until?: boolean
}

/** The one core behind every protocol: it finds out who is asking, gathers facts, and has Rego decide. */
export class DecisionPoint {
  readonly limits: Limits
  readonly #folder: PolicyFolder
  readonly #reader: ClaimReader
  readonly #engine: Engine
  readonly #tokens: TokenVerifier
  readonly #log: DecisionLog | undefined

  constructor(folder: PolicyFolder, { issuers = [], limits = DEFAULT_LIMITS, log }: DecisionPointOptions = {}) {
    this.limits = limits
    this.#folder = folder
    this.#reader = new ClaimReader(folder.policy.model.claimNames)
    this.#engine = new Engine(folder.policy.data, limits.policyMemoryBytes)
    this.#tokens = new TokenVerifier(issuers, limits)
    this.#log = log
  }

  get policyHash(): string {
    return this.#folder.policy.hash
  }

  /** @throws Problem. A failure is never a decision. */
  async authorize(check: Check, options: DecideOptions = {}): Promise<Decision> {
    const [decision] = await this.decide([check], options)
    if (!decision) throw new Problem('evaluation_failed', 'The policy gave no answer.')
    return decision
  }

  checkBatchSize(checks: number): void {
    if (checks <= this.limits.batchChecks) return
    throw new Problem(
      'batch_too_large',
      `A batch holds ${this.limits.batchChecks} checks at most (limits.batchChecks).`,
    )
  }

  /** Decides the checks in order, all at one moment. If one fails, none is answered or logged. */
  async decide(checks: readonly Check[], options: DecideOptions = {}): Promise<Decision[]> {
    this.checkBatchSize(checks.length)
    const identities = new Map<Credential | null | undefined, Identified>()
    for (const { subject } of checks) {
      if (identities.has(subject)) continue
      const identified = identify(subject, this.#reader, this.#tokens)
      identities.set(subject, identified instanceof Promise ? await identified : identified)
    }
    await nextTurn()

    const { policy, directory } = this.#folder
    const world: World = { policy, directory, reader: this.#reader, time: Date.now() }
    const subjects = new Map<Check['subject'], Subject>()
    for (const [credential, identity] of identities) {
      if (!identity || 'failure' in identity) continue
      subjects.set(credential, describeSubject(identity, directory.subjects.get(identity.id), this.#reader))
    }

    const decisions: Decision[] = []
    let budget = this.limits.batchInputBytes
    for (const check of checks) {
      const identity = identities.get(check.subject)
      const bad = identity && 'failure' in identity ? identity : undefined
      const input = JSON.stringify(
        bad ? { failure: bad.failure } : gatherInput(check, subjects.get(check.subject), world),
      )
      if ((budget -= input.length) < 0) throw this.#tooMuchInput()

      const entrypoint = options.explain ? 'gatewright/explanation/result' : 'gatewright/decision/result'
      const decision = this.#engine.evaluate(entrypoint, input) as Decision
      if (bad) decision.detail = bad.detail
      decision.id = randomUUID()
      decision.policy = policy.hash
      decisions.push(decision)
      if (decision.allowed === options.until) break
    }
    checks.forEach((check, index) => {
      const decision = decisions[index]
      if (decision) this.#log?.record(decision, check, subjects.get(check.subject), options)
    })
    return decisions
  }

  #tooMuchInput(): Problem {
    const limit = `${this.limits.batchInputBytes} bytes of claims, attributes and context (limits.batchInputBytes)`
    return new Problem('batch_too_large', `Together the checks read more than ${limit}. Send fewer at a time.`)
  }
}
