import { bytesOf, textOf, type Bytes } from './bytes.js'
import { RegoNumber } from './number.js'
import { RegoObject, RegoSet, type Value } from './value.js'

const WORD = /[^\s,:\]}]+/y
const WORDS = new Map<string, Value>([
  ['null', null],
  ['true', true],
  ['false', false],
])

/** JSON with every number kept as it is written. Undefined if it is not JSON. */
export function parseExactJson(json: Bytes): Value | undefined {
  try {
    JSON.parse(json)
  } catch {
    return undefined
  }
  return parseLiteral(bytesOf(textOf(json)))
}

/** Reads JSON, or what OPA's WASM prints: JSON with sets, and with keys of any type. It takes the syntax on trust. */
export function parseLiteral(literal: Bytes): Value {
  let at = 0

  function peek(): string | undefined {
    while (literal.charCodeAt(at) <= 32 || literal[at] === ',') at++
    return literal[at]
  }

  function take(mark: string): boolean {
    const isNext = peek() === mark
    if (isNext) at++
    return isNext
  }

  function value(): Value {
    if (peek() === '"') return string()
    if (take('[')) return items(']', [])
    if (take('{')) return braces()
    WORD.lastIndex = at
    const word = WORD.exec(literal)?.[0]
    if (word === undefined) throw new Error('a value is cut short')
    at += word.length
    if (word === 'set()') return new RegoSet()
    return WORDS.has(word) ? (WORDS.get(word) as Value) : new RegoNumber(word)
  }

  function items(close: string, list: Value[]): Value[] {
    while (!take(close)) list.push(value())
    return list
  }

  function braces(): Value {
    const object = new RegoObject()
    while (!take('}')) {
      const key = value()
      if (!take(':')) return new RegoSet(items('}', [key]))
      object.set(key, value())
    }
    return object
  }

  function string(): Bytes {
    const start = at
    at = endOfString(literal, start)
    const content = literal.slice(start + 1, at - 1)
    if (!content.includes('\\')) return content
    return content.replace(/(?:\\u\w{4}){1,2}(?<=\\ud[89ab]..\\ud[c-f]..)|\\u\w{4}|\\./gi, (escape) =>
      bytesOf(JSON.parse(`"${escape}"`) as string),
    )
  }

  return value()
}

/** The place after the JSON string that opens at `start`. */
export function endOfString(json: string, start: number): number {
  let at = start + 1
  while (at < json.length && json[at] !== '"') at += json[at] === '\\' ? 2 : 1
  return at + 1
}
