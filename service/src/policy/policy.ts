import { createHash } from 'node:crypto'
import type { Faults } from '../files/faults.js'
import { asList } from '../json/json-object.js'
import { checkResources } from './check-resources.js'
import { checkRoles } from './check-roles.js'
import { checkRules } from './check-rules.js'
import { indexPolicy, planActions, type Plans } from './index-policy.js'
import type { PolicyModel, ResourceType } from './model.js'
import { readAccessFiles } from './read-access-files.js'
import { readsOf, type Read } from './reads.js'

/** The model may be incomplete while `faults` holds any. */
export function readPolicyModel(folder: string, faults: Faults): PolicyModel | undefined {
  const sources = readAccessFiles(folder, faults)
  if (!sources) return undefined
  const types = checkResources(sources.resources)
  const roles = checkRoles(sources.roles, types)
  const rules = checkRules(sources.rules, { types, roles })
  const claimNames = Object.fromEntries([...sources.subject].map(([key, { source }]) => [key, asList(source)]))
  return { claimNames, types, roles, rules }
}

/** A sound policy, ready to serve. */
export class Policy {
  /** OPA's `data`, as JSON. */
  readonly data: string
  /** Follows the policy's meaning, not its comments, layout or encoding. */
  readonly hash: string
  readonly #plans: Plans
  readonly #reads = new Map<object, Read[]>()

  constructor(readonly model: PolicyModel) {
    this.#plans = planActions(model)
    this.data = JSON.stringify({ access: indexPolicy(model, this.#plans) })
    this.hash = createHash('sha256')
      .update(this.data)
      .update(JSON.stringify(model.claimNames))
      .digest('hex')
      .slice(0, 16)
  }

  /** The attributes that this action's verdict depends on. */
  attributesRead(type: ResourceType, action: string): string[] {
    const reads = readsOf(type, asList(this.#plans.get(type)?.get(action)))
    return reads.filter(({ root }) => root === 'resource').map(({ first }) => first)
  }

  /** The paths that deciding this action reads, including whether to hide the resource. */
  reads(type: ResourceType, action: string): readonly Read[] {
    const plans = this.#plans.get(type)
    const plan = plans?.get(action)
    if (!plan) return []
    let reads = this.#reads.get(plan)
    if (!reads) {
      const hiding = type.hideWithout === undefined ? undefined : plans?.get(type.hideWithout)
      reads = readsOf(type, hiding ? [plan, hiding] : [plan])
      this.#reads.set(plan, reads)
    }
    return reads
  }
}
