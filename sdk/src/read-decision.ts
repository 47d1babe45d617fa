import { UnavailableError } from './errors.js'
import type { Decision } from './types.js'

/** Trust boundary: an answer is a decision only if all its parts agree. */
export function readDecision(answer: unknown): Decision {
  const { allowed, status, reason, id, fields, obligations } = (answer ?? {}) as Record<string, unknown>
  const agrees =
    allowed === true
      ? status === 200 && reason === 'granted'
      : allowed === false && (status === 401 || status === 403 || status === 404) && typeof reason === 'string'
  if (!agrees || typeof id !== 'string' || !isNames(fields) || !isNames(obligations)) {
    throw new UnavailableError('invalid_response', 'The answer is not a decision.')
  }
  return answer as Decision
}

export function readDecisions(answer: unknown, expected: number): Decision[] {
  const { decisions } = answer as { decisions?: unknown }
  if (!Array.isArray(decisions) || decisions.length !== expected || expected === 0) {
    throw new UnavailableError('invalid_response', 'The answer does not hold one decision for each check.')
  }
  return decisions.map(readDecision)
}

function isNames(value: unknown): boolean {
  return value === undefined || (Array.isArray(value) && value.every((name) => typeof name === 'string'))
}
