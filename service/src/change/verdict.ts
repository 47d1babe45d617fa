import type { Decision } from 'gatewright/sdk'

/** What an application would do with a decision. Two policies agree where this is the same, whatever their reasons. */
export function verdictOf({ allowed, status, challenge, fields, obligations }: Decision): string {
  if (!allowed) return challenge ? `step up to ${challenge}` : `deny ${status}`
  const limits = [
    fields && `fields ${fields.join(', ')}`,
    obligations && `obligations ${obligations.join(', ')}`,
  ].filter(Boolean)
  return limits.length > 0 ? `allow with ${limits.join('; ')}` : 'allow'
}
