// These describe answers in the OpenAPI document. Tests hold the real answers to them.
const text = { type: 'string' }
const names = { type: 'array', items: text }
const truth = { enum: [true, false, 'unknown'] }

export function object(properties: Record<string, object>, required = Object.keys(properties)): object {
  return { type: 'object', required, properties }
}

export function listOf(items: object): object {
  return { type: 'array', items }
}

const comparison = object({ expression: text, result: truth, values: { type: 'object', additionalProperties: true } })

const explanation = object(
  {
    tenant: comparison,
    roles: listOf(object({ name: text, held: truth, counts: truth, permits: { type: 'boolean' } })),
    permissions: listOf(object({ name: text, result: truth })),
    rules: listOf(
      object({
        name: text,
        effect: { enum: ['allow', 'deny'] },
        result: truth,
        audience: truth,
        when: truth,
        comparisons: listOf(comparison),
      }),
    ),
  },
  ['roles', 'permissions', 'rules'],
)

export const decision = object(
  {
    allowed: { type: 'boolean' },
    status: { description: 'What the application should answer its own caller.', enum: [200, 401, 403, 404] },
    reason: { description: 'A stable name, such as granted, no_grant or tenant_mismatch.', ...text },
    id: { description: 'Names this decision in the decision log.', ...text },
    policy: { description: 'The hash of the policy that decided.', ...text },
    role: text,
    permission: text,
    rule: text,
    message: text,
    detail: text,
    challenge: text,
    attributes: { description: 'With undecidable: the paths at fault.', ...names },
    fields: { description: 'The only fields that are granted.', ...names },
    obligations: names,
    explanation,
  },
  ['allowed', 'status', 'reason', 'id', 'policy'],
)

const problem = object({ type: text, title: text, status: { type: 'integer' }, code: text, detail: text })

export function responses(description: string, schema: object): object {
  return {
    200: { description, ...schema },
    default: {
      description: 'A failure, as an RFC 9457 problem.',
      content: { 'application/problem+json': { schema: problem } },
    },
  }
}
