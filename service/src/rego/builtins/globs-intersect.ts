import type { Evaluation } from '../evaluation.js'
import { reject } from './builtin.js'

type Span = [low: number, high: number]
interface Token {
  spans: Span[]
  repeats: boolean
}

const TOKEN = /(?:\[((?:\\.|[^\\\]])*)\]|\\(.)|([^\\[\]*+]))([*+]?)/suy
const SPAN = /(\\.|[^-])(?:-(\\.|[^-]))?/suy
const BYTES_PER_STATE = 16

/** Whether some text that is not empty matches both. It walks the two patterns' positions together. */
export function globsIntersect(evaluation: Evaluation, first: string, second: string): boolean {
  const [left, right] = [tokensOf(first), tokensOf(second)]
  if (left.length + right.length === 0) return true
  const seen = new Set<number>()
  const waiting: [number, number, boolean][] = [[0, 0, false]]
  for (let state = waiting.pop(); state; state = waiting.pop()) {
    const [i, j, hasText] = state
    const key = (i * (right.length + 1) + j) * 2 + Number(hasText)
    if (seen.has(key)) continue
    seen.add(key)
    evaluation.spend(BYTES_PER_STATE)
    const [a, b] = [left[i], right[j]]
    if (!a && !b && hasText) return true
    if (a?.repeats) waiting.push([i + 1, j, hasText])
    if (b?.repeats) waiting.push([i, j + 1, hasText])
    if (a && b && overlap(a, b)) waiting.push([a.repeats ? i : i + 1, b.repeats ? j : j + 1, true])
  }
  return false
}

function overlap(a: Token, b: Token): boolean {
  return a.spans.some(([low, high]) => b.spans.some((span) => low <= span[1] && span[0] <= high))
}

function tokensOf(glob: string): Token[] {
  return covering(glob, TOKEN).flatMap(([, set, escaped, plain, flag]) => {
    let spans: Span[] = [[0, Infinity]]
    if (set !== undefined) spans = covering(set, SPAN).map(([, low = '', high = low]) => spanOf(low, high))
    else if (plain !== '.') spans = [spanOf(escaped ?? plain ?? '')]
    const [once, repeated] = [
      { spans, repeats: false },
      { spans, repeats: true },
    ]
    return flag === '+' ? [once, repeated] : [flag ? repeated : once]
  })
}

function spanOf(low: string, high = low): Span {
  const span = [low, high].map((character) => character.replace(/^\\(?=.)/s, '').codePointAt(0)) as Span
  return span[0] <= span[1] ? span : reject()
}

/** Matches that follow each other from the start of the text to its end. */
function covering(text: string, pattern: RegExp): RegExpExecArray[] {
  const matches = []
  for (pattern.lastIndex = 0; pattern.lastIndex < text.length;) matches.push(pattern.exec(text) ?? reject())
  return matches
}
