import { typeOfScope, type ResourceRecord, type SubjectRecord } from './records.js'

/** Facts that tokens do not carry. Resources are keyed by `type/id`, and form no cycle. */
export class Directory {
  /** For each scope, the scopes below it, by their type. */
  readonly #below = new Map<string, Map<string, string[]>>()

  constructor(
    readonly subjects: ReadonlyMap<string, SubjectRecord> = new Map(),
    readonly resources: ReadonlyMap<string, ResourceRecord> = new Map(),
  ) {
    for (const scope of resources.keys()) {
      for (const ancestor of this.ancestors(scope)) {
        const byType = this.#below.get(ancestor) ?? new Map<string, string[]>()
        const scopes = byType.get(typeOfScope(scope)) ?? []
        scopes.push(scope)
        this.#below.set(ancestor, byType.set(typeOfScope(scope), scopes))
      }
    }
  }

  /** Nearest first. */
  ancestors(scope: string): string[] {
    const ancestors: string[] = []
    for (let at = this.resources.get(scope)?.parent; at !== undefined; at = this.resources.get(at)?.parent) {
      ancestors.push(at)
    }
    return ancestors
  }

  typesBelow(scope: string): string[] {
    return [...(this.#below.get(scope)?.keys() ?? [])]
  }

  descendants(scope: string, type: string): readonly string[] {
    return this.#below.get(scope)?.get(type) ?? []
  }
}
