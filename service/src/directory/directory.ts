import { typeOfScope, type ResourceRecord, type SubjectRecord } from './records.js'

/** Facts that tokens do not carry. Resources are keyed by `type/id`, and form no cycle. */
export class Directory {
  readonly #typesBelow = new Map<string, Set<string>>()

  constructor(
    readonly subjects: ReadonlyMap<string, SubjectRecord> = new Map(),
    readonly resources: ReadonlyMap<string, ResourceRecord> = new Map(),
  ) {
    for (const scope of resources.keys()) {
      for (const ancestor of this.ancestors(scope)) {
        this.#typesBelow.set(ancestor, (this.#typesBelow.get(ancestor) ?? new Set<string>()).add(typeOfScope(scope)))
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
    return [...(this.#typesBelow.get(scope) ?? [])]
  }
}
