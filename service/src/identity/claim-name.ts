import { own, type JsonObject } from '../json/json-object.js'

/** A claim's name as `access.yaml` gives it. Names hold dots, so at each level the longest literal key is tried first. */
export class ClaimName {
  readonly #splits: [head: string, tail: ClaimName][] = []

  constructor(
    readonly text: string,
    tails = new Map<string, ClaimName>(),
  ) {
    for (let dot = text.lastIndexOf('.'); dot > 0; dot = text.lastIndexOf('.', dot - 1)) {
      const rest = text.slice(dot + 1)
      const tail = tails.get(rest) ?? new ClaimName(rest, tails)
      tails.set(rest, tail)
      this.#splits.push([text.slice(0, dot), tail])
    }
  }

  /** Null counts as absent. */
  read(claims: unknown): unknown {
    const literal = own(claims, this.text)
    if (literal !== undefined && literal !== null) return literal
    for (const [head, tail] of this.#splits) {
      const inner = own(claims, head)
      const value = inner === undefined ? undefined : tail.read(inner)
      if (value !== undefined) return value
    }
    return undefined
  }

  /** The top-level claims that this name may read from. */
  get heads(): string[] {
    return [this.text, ...this.#splits.map(([head]) => head)]
  }

  /** The top-level claim that this name reads from, if the provider withheld it. */
  withheldIn(claims: JsonObject): string | undefined {
    if (claims._claim_names === undefined) return undefined
    return this.heads.find((name) => isWithheld(claims, name))
  }
}

/** OpenID Connect's distributed claims: Entra lists `groups` here when a user has too many to send. */
export function isWithheld(claims: JsonObject, name: string): boolean {
  return own(claims._claim_names, name) !== undefined
}
