import { RE2JS, RE2JSSyntaxException, type Matcher } from 're2js'
import type { Evaluation } from '../evaluation.js'
import { bufferOf, bytesOf, isText, runesOf, textOf, type Bytes } from '../values/bytes.js'
import type { Value } from '../values/value.js'
import { asInt64, asString, reject, type Builtins } from './builtin.js'
import { globsIntersect } from './globs-intersect.js'

// Finding every match takes at worst the program's size times the square of the text's length.
const MAX_UNWATCHED_STEPS = 1_000_000
const REFERENCE = /\$(?:\$|\{([\p{L}\p{Nd}_]+)\}|([\p{L}\p{Nd}_]+))/u
const MAX_CACHED = 100
const MAX_CACHED_SIZE = 5000

// A Map in order of use. Unlike a cache written in JavaScript, it stays whole if the watchdog stops a call on it.
const compiled = new Map<Bytes, RE2JS>()

export const builtins: Builtins = {
  'regex.find_n'(pattern, value, count) {
    const [text, most] = [asString(value), Number(asInt64(count))]
    return search(this, pattern, text, (matcher) => {
      const found = []
      for (const [start, end] of matchesOf(matcher, text)) {
        if (found.length === most) break
        found.push(text.slice(start, end))
      }
      return found
    })
  },

  'regex.split'(pattern, value) {
    const text = asString(value)
    return search(this, pattern, text, (matcher) => {
      if (text === '') return pattern === '' ? [] : ['']
      const parts = []
      let [lastStart, lastEnd] = [0, 0]
      for (const match of matchesOf(matcher, text)) {
        if (match[1] > 0) parts.push(text.slice(lastEnd, match[0]))
        ;[lastStart, lastEnd] = match
      }
      return lastStart === text.length ? parts : [...parts, text.slice(lastEnd)]
    })
  },

  'regex.replace'(value, pattern, replacement) {
    const text = asString(value)
    const pieces = piecesOf(asString(replacement))
    return search(this, pattern, text, (matcher) => {
      let [result, kept] = ['', 0]
      for (const [start, end] of matchesOf(matcher, text)) {
        result += text.slice(kept, start)
        kept = end
        for (const piece of pieces) {
          const part = typeof piece === 'string' ? piece : groupOf(matcher, text, piece.group)
          this.spend(part.length + 1)
          result += part
        }
      }
      return result + text.slice(kept)
    })
  },

  'regex.template_match'(template, value, open, close) {
    const text = asString(value)
    const pattern = templatePattern(asString(template), asString(open), asString(close))
    return search(this, pattern, text, (matcher) => matcher.find())
  },

  'regex.globs_match'(first, second) {
    return globsIntersect(this, textOf(asString(first)), textOf(asString(second)))
  },
}

function search(evaluation: Evaluation, value: Value, text: Bytes, use: (matcher: Matcher) => Value): Value {
  const pattern = asString(value)
  const regex = compiled.get(pattern) ?? evaluation.watched(() => compile(pattern))
  const work = (): Value => use(regex.matcher(bufferOf(text)))
  // It is out of the cache while it runs: a search that is stopped may leave its state half written.
  compiled.delete(pattern)
  const result = regex.programSize() * text.length ** 2 > MAX_UNWATCHED_STEPS ? evaluation.watched(work) : work()
  if (compiled.size >= MAX_CACHED) compiled.delete(compiled.keys().next().value as Bytes)
  if (regex.programSize() + pattern.length <= MAX_CACHED_SIZE) compiled.set(pattern, regex)
  return result
}

function compile(pattern: Bytes): RE2JS {
  try {
    return isText(pattern) ? RE2JS.compile(textOf(pattern)) : reject()
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error
    // Go lets groups share a name, and re2js does not. The first keeps it.
    const unnamed = error.message.includes('duplicate') ? withoutRepeatedNames(pattern) : pattern
    return unnamed === pattern ? reject() : compile(unnamed)
  }
}

function withoutRepeatedNames(pattern: Bytes): Bytes {
  const seen = new Set<string>()
  return pattern.replace(/\\[^]|\(\?P?<(\w+)>/g, (opening, name?: string) => {
    if (name && seen.has(name)) return '('
    if (name) seen.add(name)
    return opening
  })
}

/** As in Go, an empty match right after another match does not count. */
function* matchesOf(matcher: Matcher, text: Bytes): Generator<[start: number, end: number]> {
  let lastEnd = -1
  for (let from = 0; from <= text.length && matcher.find(from);) {
    const [start, end] = [matcher.start(), matcher.end()]
    if (end > lastEnd) yield [start, end]
    lastEnd = end
    from = end > start ? end : end + (runesOf(text.slice(end, end + 4))[0]?.length ?? 1)
  }
}

/** A replacement's text and its references: `$1`, `$name`, `${name}`, and `$$` for a dollar sign. */
function piecesOf(replacement: Bytes): (Bytes | { group: string })[] {
  const parts: (string | undefined)[] = textOf(replacement).split(REFERENCE)
  return parts.flatMap((part, index): (Bytes | { group: string })[] => {
    if (index % 3 === 0) return part ? [bytesOf(part)] : []
    const group = part ?? parts[index + 1]
    return index % 3 === 2 ? [] : [group === undefined ? '$' : { group }]
  })
}

function groupOf(matcher: Matcher, text: Bytes, name: string): Bytes {
  const named = matcher.pattern().namedGroups()
  const index = /^(0|[1-9]\d*)$/.test(name) ? Number(name) : Object.hasOwn(named, name) ? named[name] : undefined
  if (index === undefined || index > matcher.groupCount() || matcher.start(index) < 0) return ''
  return text.slice(matcher.start(index), matcher.end(index))
}

/** What stands between the delimiters is a pattern, and the rest is text. */
function templatePattern(template: Bytes, open: Bytes, close: Bytes): Bytes {
  if (open.length !== 1 || close.length !== 1) reject()
  let [pattern, depth] = ['^', 0]
  for (const byte of template) {
    if (byte === open) pattern += depth++ === 0 ? '(' : byte
    else if (byte === close) pattern += --depth === 0 ? ')' : byte
    else pattern += depth > 0 ? byte : byte.replace(/[\\.+*?()|[\]{}^$]/, '\\$&')
    if (depth < 0) reject()
  }
  return depth === 0 ? `${pattern}$` : reject()
}
