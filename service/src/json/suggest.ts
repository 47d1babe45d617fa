import { distance } from 'fastest-levenshtein'
import { quote } from './path-text.js'

const MAX_COMPARED_LENGTH = 100

/** A sentence that gives the nearest valid name, with a space before it. Empty where there are no valid names. */
export function suggest(given: string, valid: Iterable<string>): string {
  const typed = given.slice(0, MAX_COMPARED_LENGTH).toLowerCase()
  const ranked = [...valid]
    .map((name) => ({ name, apart: distance(typed, name.toLowerCase()) }))
    .sort((a, b) => a.apart - b.apart)
  const nearest = ranked[0]
  if (!nearest) return ''
  const isClose = nearest.apart <= Math.max(2, Math.max(typed.length, nearest.name.length) / 2)
  if (isClose || ranked.length > 10) return ` Did you mean ${quote(nearest.name)}?`
  return ` Expected one of: ${ranked.map(({ name }) => name).join(', ')}.`
}
