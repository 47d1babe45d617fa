import fc from 'fast-check'
import assert from 'node:assert/strict'
import t from 'tap'
import { pdpFor } from '../support/pdp.js'
import * as random from '../support/random-policy.js'

const world = fc.record({
  policy: random.policy,
  directory: random.directory,
  checks: fc.array(random.check, { minLength: 30, maxLength: 30 }),
})
const verdicts = async (policy, { directory, checks }) =>
  (await (await pdpFor(policy, directory)).batch(checks)).map(({ allowed }) => allowed)
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]))
const withRules = (policy, keep) => ({
  ...policy,
  rules: Object.fromEntries(Object.entries(policy.rules).filter(([, rule]) => keep(rule))),
})

/** `holds` asserts the property, and returns how many checks put it to the test: a property that nothing meets proves nothing. */
function property(name, holds) {
  t.test(name, async (t) => {
    let tried = 0
    await fc.assert(
      fc.asyncProperty(world, async (given) => void (tried += await holds(given))),
      { seed: 20_26, numRuns: 80 },
    )
    t.ok(tried >= 100, `${tried} checks bore on it`)
  })
}

property('nothing granted means denied', async (given) => {
  const roles = mapValues(given.policy.roles, (role) => ({ ...role, permissions: [] }))
  const barren = { ...withRules(given.policy, (rule) => rule.deny), roles, subject: { scopedRoles: 'teams' } }
  assert.ok(!(await verdicts(barren, given)).includes(true))
  return (await verdicts(given.policy, given)).filter(Boolean).length
})

property('a denial that is not false wins over every grant', async ({ policy, directory, checks }) => {
  const generous = { ...policy, rules: { ...policy.rules, everything: { allow: ['*:*'], public: true } } }
  const decisions = await (await pdpFor(generous, directory)).batch(checks, { explain: true })
  const isDenied = ({ explanation }) =>
    explanation.rules.some(({ effect, result }) => effect === 'deny' && result !== false)
  for (const decision of decisions) assert.equal(decision.allowed, !isDenied(decision))
  return decisions.filter(isDenied).length
})

property('a deny rule without a condition denies whatever else there is', async (given) => {
  const closed = { ...given.policy, rules: { ...given.policy.rules, closed: { deny: ['*:*'] } } }
  assert.ok(!(await verdicts(closed, given)).includes(true))
  return (await verdicts(given.policy, given)).filter(Boolean).length
})

property('the order of rules and roles never changes the verdict', async (given) => {
  const reversed = (object) => Object.fromEntries(Object.entries(object).reverse())
  const { policy } = given
  const expected = await verdicts(policy, given)
  assert.deepEqual(
    await verdicts({ ...policy, rules: reversed(policy.rules), roles: reversed(policy.roles) }, given),
    expected,
  )
  return expected.filter(Boolean).length
})

property('leaving out an attribute that is not under has() never turns a denial into an allow', async (given) => {
  const pdp = await pdpFor(given.policy, given.directory)
  const decisions = await pdp.batch(given.checks)
  const denied = given.checks.filter((_, index) => !decisions[index].allowed)
  const lessened = denied.flatMap(({ resource, ...check }) => [
    { ...check, resource: { ...resource, id: undefined } },
    ...['by', 'org', 'team', 'a', 'b'].map((name) => ({
      ...check,
      resource: { ...resource, attributes: { ...resource.attributes, [name]: undefined } },
    })),
  ])
  assert.ok(!(await pdp.batch(lessened)).some(({ allowed }) => allowed))
  return denied.length
})

property('no tenant is crossed without crossTenant or public', async (given) => {
  const roles = mapValues(given.policy.roles, (role) => ({ ...role, crossTenant: false }))
  const allowed = await verdicts({ ...withRules(given.policy, (rule) => !rule.public), roles }, given)
  const tenantOf = (claims) => claims?.tenant ?? given.directory.subjects[claims?.sub]?.tenant
  const crosses = ({ subject, resource }) => resource.attributes.org !== tenantOf(subject?.claims)
  given.checks.forEach((check, index) => assert.ok(!(allowed[index] && crosses(check))))
  return given.checks.filter(crosses).length
})

property('an explanation changes nothing of the decision', async ({ policy, directory, checks }) => {
  const pdp = await pdpFor(policy, directory)
  const bare = (decisions) => decisions.map((decision) => ({ ...decision, id: undefined, explanation: undefined }))
  assert.deepEqual(bare(await pdp.batch(checks, { explain: true })), bare(await pdp.batch(checks)))
  return checks.length
})
