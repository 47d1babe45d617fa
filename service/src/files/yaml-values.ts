import { isAlias, isMap, isScalar, isSeq, type Alias, type Scalar, type YAMLMap } from 'yaml'
import type { JsonObject } from '../json/json-object.js'
import { quote } from '../json/path-text.js'

const MAX_NESTING = 64
const MAX_ALIASED_VALUES = 1_000_000

const keyOrders = new WeakMap<object, string[]>()

/** An object's entries in file order. JavaScript alone would move keys such as "10" to the front. */
export function entriesInOrder<T>(object: Record<string, T> | null | undefined): [string, T][] {
  if (!object) return []
  const keys = keyOrders.get(object) ?? Object.keys(object)
  return keys.filter((key) => Object.hasOwn(object, key)).map((key) => [key, object[key] as T])
}

/** Turns parsed YAML into JSON values, and reports whatever would silently change on the way. */
export class YamlValues {
  readonly #anchors = new Map<string, unknown>()
  readonly #report: (offset: number, message: string) => void
  #aliasDepth = 0
  #aliasedValues = 0

  constructor(report: (offset: number, message: string) => void) {
    this.#report = report
  }

  convert(node: unknown, depth = 0): unknown {
    if (isAlias(node)) return this.#alias(node, depth)
    if (!isScalar(node) && !isMap(node) && !isSeq(node)) return null
    if (this.#aliasDepth > 0 && ++this.#aliasedValues > MAX_ALIASED_VALUES) return null
    if (node.anchor && this.#aliasDepth === 0) this.#anchors.set(node.anchor, node)
    if (isScalar(node)) return this.#scalar(node)
    if (depth === MAX_NESTING) return this.#fault(node, `this is nested deeper than ${MAX_NESTING} levels.`)
    return isSeq(node) ? node.items.map((item) => this.convert(item, depth + 1)) : this.#map(node, depth)
  }

  #alias(node: Alias, depth: number): unknown {
    const target = this.#anchors.get(node.source)
    if (!target) {
      const text = `*${node.source}`
      // Only a permission is shown: in a config file, the value may be a secret.
      const advice = text.startsWith('*:')
        ? `${text} as an alias. Put it in quotes: ${quote(text)}`
        : '* as an alias. Put the value in quotes.'
      this.#fault(node, `YAML reads a bare ${advice}`)
      return text
    }
    this.#aliasDepth++
    const value = this.convert(target, depth)
    if (--this.#aliasDepth === 0 && this.#aliasedValues > MAX_ALIASED_VALUES) {
      this.#fault(node, `aliases expand to more than ${MAX_ALIASED_VALUES} values.`)
    }
    return value
  }

  #scalar(node: Scalar): unknown {
    const { value, source = '' } = node
    if (typeof value === 'string' && !value.isWellFormed()) this.#fault(node, 'this text holds a lone surrogate.')
    if (typeof value !== 'number') return value
    if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER) || /^[-+]?0[\dxo]/.test(source)) {
      this.#fault(node, 'this would not keep its spelling as a number. Put it in quotes.')
    }
    return value
  }

  #map(node: YAMLMap, depth: number): JsonObject {
    const entries = new Map<string, unknown>()
    for (const { key, value } of node.items) {
      if (!isScalar(key)) continue // The parser has reported it.
      const name = String(this.#scalar(key))
      const slip = key.type === 'PLAIN' ? slipIn(name, value) : undefined
      if (slip) this.#fault(key, slip)
      else if (entries.has(name)) this.#fault(key, `${quote(name)} is defined twice.`)
      else entries.set(name, this.convert(value, depth + 1))
    }
    const object = Object.fromEntries(entries)
    keyOrders.set(object, [...entries.keys()])
    return object
  }

  #fault(node: { range?: number[] | null }, message: string): null {
    this.#report(node.range?.[0] ?? 0, message)
    return null
  }
}

/** Among free-form attributes either would pass as an odd key, and the attribute that was meant would be absent. */
function slipIn(key: string, value: unknown): string | undefined {
  if (key === '<<') return 'YAML 1.2 has no merge key. Write the keys out, or use the alias as the whole value.'
  // The key is not shown: in a config file, its second half may be a secret.
  if (value === null && key.includes(':')) return 'YAML reads all of this as a key. Put a space after the colon.'
  return undefined
}
