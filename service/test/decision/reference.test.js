// The Rego library against an evaluator that was written from the manual. REFERENCE_RUNS=5000 makes it a long run.
import fc from 'fast-check'
import assert from 'node:assert/strict'
import t from 'tap'
import { pdpFor } from '../support/pdp.js'
import { OPERATORS, VALUES, wide } from '../support/random-policy.js'
import { truthOf, UNKNOWN } from '../support/reference-conditions.js'
import { referenceDecision } from '../support/reference-decision.js'

const numRuns = Number(process.env.REFERENCE_RUNS ?? 80)

// Numbers beyond 32 bits, and text that JSON escapes, take other ways through WASM.
const AWKWARD = [
  ...[2 ** 31, 2 ** 53 - 1, 2 ** 53 - 2, String(2 ** 53 - 1), 0.1 + 0.2, 0.3, 1e-7, '1e-7', '-0'],
  ...['a\\b', 'a\u0000', 'a', '\u00e9', 'e\u0301', '\u{1f600}'],
]

t.test('each operator agrees on each pair of values, sent or written as a literal', async (t) => {
  const values = [...VALUES, ...AWKWARD]
  const literals = values.filter((value) => !value?.k).map((value) => JSON.stringify(value))
  const conditions = OPERATORS.flatMap((operator) => [
    `resource.a ${operator} resource.b`,
    ...literals.map((literal) => `resource.a ${operator} ${literal}`),
    `null ${operator} resource.a`,
  ])
  const actions = conditions.map((_, index) => `c${index}`)
  const rules = conditions.map((when, index) => [actions[index], { allow: [`x:${actions[index]}`], when }])
  const pdp = await pdpFor({ resources: { x: { actions } }, rules: Object.fromEntries(rules) })
  const TRUTHS = { granted: true, no_grant: false, undecidable: UNKNOWN }

  const disagreements = []
  for (const [index, condition] of conditions.entries()) {
    for (const b of condition.endsWith('resource.b') ? [...values, undefined] : [undefined]) {
      const pairs = [...values, undefined].map((a) => ({ a, b }))
      const asked = { subject: { claims: { sub: 'u1' } }, action: actions[index] }
      const decisions = await pdp.batch(pairs.map((attributes) => ({ ...asked, resource: { type: 'x', attributes } })))
      pairs.forEach((pair, at) => {
        const [found, due] = [TRUTHS[decisions[at].reason], truthOf(condition, (path) => pair[path.at(-1)])]
        if (found !== due) disagreements.push(`${condition} on ${JSON.stringify(pair)} is ${found}, not ${due}`)
      })
    }
  }
  t.strictSame(disagreements.slice(0, 20), [])
})

t.test('decisions agree in random worlds', async (t) => {
  const essence = ({ status, reason, fields, obligations = [], challenge, message }) => ({
    status,
    reason,
    fields,
    obligations,
    challenge,
    message,
  })
  const met = new Set()
  async function agrees(policy, directory, checks) {
    const decisions = await (await pdpFor(policy, directory)).batch(checks)
    for (const [index, decision] of decisions.entries()) {
      const due = referenceDecision({ policy, directory }, checks[index])
      const about = JSON.stringify({ check: checks[index], decision, due })
      assert.deepEqual(essence(decision), essence(due), about)
      assert.equal(decision.allowed, due.reason === 'granted', about)
      assert.ok(
        (due.granting ?? [due]).some(({ role, rule }) => role === decision.role && rule === decision.rule),
        about,
      )
      assert.equal(decision.attributes?.length > 0, due.reason === 'undecidable', about)
      met.add(`${due.status} ${due.reason}`)
    }
  }
  const checks = fc.array(wide.check, { minLength: 60, maxLength: 60 })
  await fc.assert(fc.asyncProperty(wide.policy, wide.directory, checks, agrees), {
    seed: 20_26,
    numRuns,
    unbiased: true,
    endOnFailure: true,
  })

  const hideable = ['tenant_mismatch', 'undecidable', 'no_grant', 'denied_by_rule', 'field_not_allowed']
  const outcomes = [
    ...['200 granted', '401 unauthenticated', '401 step_up_required'],
    ...['subject_disabled', 'unknown_resource', 'unknown_action', ...hideable].map((reason) => `403 ${reason}`),
    ...hideable.map((reason) => `404 ${reason}`),
  ]
  t.strictSame([...met].sort(), outcomes.sort(), 'every answer was met')
})
