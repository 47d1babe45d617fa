import { DeniedError } from './errors.js'
import type { AuthorizeRequest } from './requests.js'
import type { Decision } from './types.js'

/** Handlers by obligation name. One that throws stops the action. */
export type Obligations = Record<string, (decision: Decision, request: AuthorizeRequest) => unknown>

/** Returns only for an allow whose restrictions have all been met. */
export async function enforceDecision(
  decision: Decision,
  request: AuthorizeRequest,
  handlers: Obligations,
): Promise<void> {
  if (!decision.allowed) throw new DeniedError(decision)

  const refuse = (detail: string): Error =>
    new DeniedError({ ...decision, allowed: false, status: 403, reason: 'restrictions_not_accepted', detail })
  if (decision.fields && !request.fields?.length) throw refuse('The grant limits fields, and the request names none.')
  const duties = (decision.obligations ?? []).map((name) => {
    const handler = Object.hasOwn(handlers, name) ? handlers[name] : undefined
    if (typeof handler !== 'function') throw refuse(`The obligation "${name}" has no handler.`)
    return handler
  })
  for (const duty of duties) await duty(decision, request)
}
