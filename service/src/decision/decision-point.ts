import type { Decision, Filter } from 'gatewright/sdk'
import { ClaimReader } from '../identity/claim-reader.js'
import type { IssuerConfig } from '../identity/issuer.js'
import { TokenVerifier } from '../identity/token-verifier.js'
import { DEFAULT_LIMITS, type Limits } from '../limits.js'
import { Engine } from '../policy/engine.js'
import { Problem } from '../problem.js'
import type { Check, Origin, Resource } from './check.js'
import type { DecisionLog } from './decision-log.js'
import { identify } from './identify.js'
import type { PolicyFolder } from './load-folder.js'
import { permissionsOn, possibleActions } from './permissions.js'
import { Evaluation, type Asker } from './evaluation.js'

export interface DecisionPointOptions {
  issuers?: readonly IssuerConfig[]
  limits?: Limits
  log?: DecisionLog
  /** Awaited before each request is evaluated. A server uses it to evaluate many back to back. */
  turn?: () => Promise<void>
}

export interface DecideOptions {
  origin?: Origin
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
  readonly #turn: DecisionPointOptions['turn']

  constructor(folder: PolicyFolder, { issuers = [], limits = DEFAULT_LIMITS, log, turn }: DecisionPointOptions = {}) {
    this.limits = limits
    this.#folder = folder
    this.#reader = new ClaimReader(folder.policy.model.claimNames)
    this.#engine = new Engine(folder.policy.data, limits.policyMemoryBytes)
    this.#tokens = new TokenVerifier(issuers, limits)
    this.#log = log
    this.#turn = turn
  }

  get policyHash(): string {
    return this.#folder.policy.hash
  }

  /** @throws Problem. A failure is never a decision. */
  async authorize(check: Check, { explain, origin }: DecideOptions = {}): Promise<Decision> {
    const identified = identify(check.subject, this.#reader, this.#tokens)
    const identity = identified instanceof Promise ? await identified : identified
    await this.#turn?.()

    const evaluation = this.#evaluation()
    const asker = evaluation.describe(identity)
    const decision = evaluation.decide(check, asker, explain)
    this.#log?.record(decision, check, asker, origin)
    return decision
  }

  /** Decides the checks in order, all at one moment. If one fails, none is answered or logged. */
  async batch(checks: readonly Check[], { explain, origin, until }: DecideOptions = {}): Promise<Decision[]> {
    this.checkBatchSize(checks.length)
    const credentials = [...new Set(checks.map(({ subject }) => subject))]
    const identities = await Promise.all(credentials.map(async (one) => identify(one, this.#reader, this.#tokens)))
    await this.#turn?.()

    const evaluation = this.#evaluation()
    const askers = new Map(credentials.map((one, index) => [one, evaluation.describe(identities[index])]))
    const decided: [Decision, Check][] = []
    for (const check of checks) {
      const decision = evaluation.decide(check, askers.get(check.subject), explain)
      decided.push([decision, check])
      if (decision.allowed === until) break
    }
    for (const [decision, check] of decided) this.#log?.record(decision, check, askers.get(check.subject), origin)
    return decided.map(([decision]) => decision)
  }

  /** Which resources of the check's type the subject may act on. */
  async filter(check: Check, { origin }: DecideOptions = {}): Promise<Filter> {
    const [evaluation, asker] = await this.#begin(check.subject)
    const filter = evaluation.filter(check, asker)
    this.#log?.recordFilter(filter, check, asker, origin)
    return filter
  }

  /** What a user interface should offer. It is advice, which no action rests on, so it is not logged. */
  async permissions(request: Pick<Check, 'subject' | 'context'> & { resources?: Resource[] }): Promise<object> {
    const { subject, context, resources } = request
    this.checkBatchSize(resources?.length ?? 0)
    const [evaluation, asker] = await this.#begin(subject)
    const refusal = asker && 'failure' in asker ? { status: 401, reason: asker.failure } : undefined
    if (!resources) return { possible: possibleActions(asker, context, evaluation), ...refusal }
    return { results: resources.map((resource) => permissionsOn(resource, asker, context, evaluation)), ...refusal }
  }

  checkBatchSize(checks: number): void {
    if (checks <= this.limits.batchChecks) return
    throw new Problem(
      'batch_too_large',
      `A batch holds ${this.limits.batchChecks} checks at most (limits.batchChecks).`,
    )
  }

  async #begin(credential: Check['subject']): Promise<[Evaluation, Asker]> {
    const identity = await identify(credential, this.#reader, this.#tokens)
    const evaluation = this.#evaluation()
    return [evaluation, evaluation.describe(identity)]
  }

  #evaluation(): Evaluation {
    return new Evaluation(this.#folder.policy, this.#reader, this.#folder.directory, this.#engine, this.limits)
  }
}
