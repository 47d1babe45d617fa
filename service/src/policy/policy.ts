import { createHash } from 'node:crypto'
import type { CustomUse } from '../compiler/compile-custom.js'
import type { Faults } from '../files/faults.js'
import type { FolderFiles } from '../files/folder-files.js'
import { asList } from '../json/json-object.js'
import { checkResources } from './check-resources.js'
import { checkRoles } from './check-roles.js'
import { checkRoutes } from './check-routes.js'
import { checkRules } from './check-rules.js'
import type { CustomRules } from './custom-rules.js'
import { anchorsOf, attributePath, indexPolicy, planActions, type Plan, type Plans } from './index-policy.js'
import type { PolicyModel, ResourceType } from './model.js'
import { readAccessFiles } from './read-access-files.js'
import { readsOf, type Read } from './reads.js'

/** The model may be incomplete while `faults` holds any. */
export function readPolicyModel(
  files: FolderFiles,
  faults: Faults,
): { model: PolicyModel; uses: CustomUse[] } | undefined {
  const sources = readAccessFiles(files, faults)
  if (!sources) return undefined
  const types = checkResources(sources.resources)
  const roles = checkRoles(sources.roles, types)
  const uses: CustomUse[] = []
  const rules = checkRules(sources.rules, { types, roles }, uses)
  const claimNames = Object.fromEntries([...sources.subject].map(([key, { source }]) => [key, asList(source)]))
  return { model: { claimNames, types, roles, rules, routes: checkRoutes(sources.routes, types) }, uses }
}

/** A sound policy, ready to serve. */
export class Policy {
  /** OPA's `data`, as JSON. */
  readonly data: string
  /** Follows the policy's meaning, not its comments, layout or encoding. */
  readonly hash: string
  readonly #plans: Plans
  /** Plans that read the same paths share one list, which then stays in the CPU's caches however large the policy. */
  readonly #distinctReads = new Map<string, readonly Read[]>()

  constructor(
    readonly model: PolicyModel,
    readonly custom?: CustomRules,
  ) {
    this.#plans = planActions(model)
    this.data = JSON.stringify({ access: indexPolicy(model, this.#plans) })
    this.hash = createHash('sha256')
      .update(this.data)
      .update(JSON.stringify([model.claimNames, model.routes, custom?.digest]))
      .digest('hex')
      .slice(0, 16)
  }

  plan(type: ResourceType, action: string): Plan | undefined {
    return this.#plans.get(type)?.get(action)
  }

  /** The paths that say which scopes a resource is in. */
  scopePaths(type: ResourceType): string[] {
    return anchorsOf(type).map(([, attribute]) => attributePath(attribute))
  }

  /** The attributes that this action's verdict depends on. */
  attributesRead(type: ResourceType, action: string): string[] {
    const reads = readsOf(type, asList(this.plan(type, action)))
    return reads.filter(({ root }) => root === 'resource').map(({ first }) => first)
  }

  /** The paths that deciding this action reads, including whether to hide the resource. */
  reads(type: ResourceType, action: string): readonly Read[] {
    const plans = this.#plans.get(type)
    const plan = plans?.get(action)
    if (!plan) return []
    if (plan.reads) return plan.reads
    const hiding = type.hideWithout === undefined ? undefined : plans?.get(type.hideWithout)
    const reads = readsOf(type, hiding ? [plan, hiding] : [plan])
    const key = JSON.stringify(reads)
    plan.reads = this.#distinctReads.get(key) ?? reads
    this.#distinctReads.set(key, plan.reads)
    return plan.reads
  }
}
