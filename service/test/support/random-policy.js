// Random policies, subjects and resources over a few names, so that they often meet.
import fc from 'fast-check'

const one = fc.constantFrom
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })
const some = (names) => fc.subarray(names, { minLength: 1, maxLength: 2 })
const spaced = (...parts) => fc.tuple(...parts).map((words) => words.join(' '))
const rarely = (rare, usual) => fc.oneof({ arbitrary: rare, weight: 1 }, { arbitrary: usual, weight: 7 })

const ROLES = ['r0', 'r1', 'r2', 'r3']
const permissions = some(['note:read', 'note:edit', 'note:*', '*:read', '*:*'])
const value = one('u1', 'u2', 1, '1', 2, true, 'True', false, null, ['u1', 1], [], '2020-01-01T00:00:00Z')
const path = one('resource.a', 'resource.b', 'resource.a', 'subject.id', 'subject.claims.c', 'context.d')
const operand = fc.oneof(path, value.map(JSON.stringify), one('now'))
const operator = one('==', '==', '!=', '!=', '<', '>=', 'in', 'not in', 'overlaps')

const conditionOf = (comparison, word) =>
  fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 2 },
      comparison,
      word,
      tie('condition').map((inner) => `not (${inner})`),
      spaced(tie('condition'), one('and', 'or'), tie('condition')).map((inner) => `(${inner})`),
    ),
  })).condition

function rulesOf(permissions, condition, { allow = {}, deny = {} } = {}) {
  const roles = maybe(some(ROLES))
  const allowRule = fc.oneof(
    fc.record({ allow: permissions, when: maybe(condition), roles, fields: maybe(some(['x', 'y'])), ...allow }),
    fc.record({ allow: permissions, when: condition, public: one(true), ...allow }),
  )
  const challenge = maybe(one('mfa'))
  const denyRule = fc.record({ deny: permissions, when: condition, roles, exceptRoles: roles, challenge, ...deny })
  return fc
    .array(fc.oneof(allowRule, denyRule), { minLength: 1, maxLength: 5 })
    .map((rules) => Object.fromEntries(rules.map((rule, index) => [`rule${index}`, rule])))
}

function rolesOf(permissions) {
  const role = (name, index) =>
    fc.record({
      permissions: maybe(permissions),
      inherits: fc.subarray(ROLES.slice(0, index)),
      crossTenant: one(false, false, true),
      aliases: one([name.toUpperCase()]),
    })
  return fc.record(Object.fromEntries(ROLES.map((name, index) => [name, role(name, index)])))
}

const subject = one({ scopedRoles: 'teams', permissions: 'can' })
const NOTE = { actions: ['read', 'edit'], owner: 'by', tenant: 'org', within: { team: 'team' }, hideWithout: 'read' }

export const policy = fc.record({
  subject,
  resources: one({ note: NOTE }),
  roles: rolesOf(permissions),
  rules: rulesOf(
    permissions,
    conditionOf(spaced(path, operator, operand), one('owner', 'has(resource.h)', 'not has(resource.h)')),
  ),
})

const assignment = fc.record({
  role: one(...ROLES),
  scope: maybe(one('team/1', 'note/1', 'unit/1')),
  tenant: maybe(one('t1', 't2')),
})

export const directory = fc.record({
  subjects: fc.record({
    u2: fc.record({ tenant: maybe(one('t1', 't2')), assignments: fc.array(assignment, { maxLength: 3 }) }),
  }),
  resources: one({ 'team/2': { parent: 'unit/1' } }),
})

const claims = fc.record({
  sub: one('u1', 'u2'),
  tenant: one('t1', 't1', 't1', 't2', undefined),
  roles: fc.subarray(ROLES, { maxLength: 2 }),
  teams: maybe(some(['team/1:r1', 'team/2:r3'])),
  can: one(undefined, undefined, undefined, ['note:edit']),
  c: maybe(value),
})

export const check = fc.record({
  subject: fc.option(fc.record({ claims }), { freq: 8 }),
  action: one('read', 'edit'),
  context: fc.record({ d: maybe(value) }),
  resource: fc.record({
    type: one('note'),
    id: one(1, 2),
    attributes: fc.record({
      by: one('u1', 'u2', null),
      org: one('t1', 't1', 't2', null),
      team: one(1, 2, null),
      a: value,
      b: value,
      h: maybe(value),
    }),
  }),
})

// The wide world has all that the narrow one above leaves out for the sake of its properties: absent attributes,
// withheld claims, has() on any path, types without a tenant or an owner, and records that expire or fill in.
const PAST = '2020-01-01T00:00:00Z'
const FUTURE = '2999-01-01T00:00:00.5Z'

/** One or more values for each row of the condition table. All but the object can be written as literals. */
export const VALUES = [
  ...['u1', 'U1', 'u', '', 25, '25', '025', '25.0', 2.5, '2.5', -3, '-3', 0, 1],
  ...[true, false, 'true', 'True', 'TRUE', 'False', null],
  ...[PAST, '2020-01-01T01:00:00+01:00', FUTURE, '2020-01-01'],
  ...[[], ['u1', 25], ['25', true], [null], { k: 'u1' }],
]
export const OPERATORS = ['==', '!=', '<', '<=', '>', '>=', 'in', 'not in', 'overlaps']

const wideValue = fc.oneof(one('u1', 25, true, null), one(...VALUES))
const widePath = one(
  ...['resource.a', 'resource.b', 'resource.b.k', 'resource.id', 'context.d'],
  ...['subject.id', 'subject.tenant', 'subject.scopes', 'subject.claims.c', 'subject.attributes.e'],
)
const literal = wideValue.filter((given) => !given?.k).map(JSON.stringify)
const wideComparison = fc.oneof(
  spaced(widePath, one('==', '!='), literal),
  spaced(widePath, one(...OPERATORS), fc.oneof(widePath, literal, one('now'))),
)
const grouped = conditionOf(
  wideComparison,
  fc.oneof(
    one('owner'),
    widePath.map((inner) => `has(${inner})`),
  ),
)
const ungrouped = spaced(one('', 'not'), wideComparison, one('and', 'or'), wideComparison, one('and', 'or'), grouped)
const widePermissions = some(['note:read', 'note:edit', 'note:*', '*:read', '*:edit', '*:*'])
const scope = one('team/1', 'team/2', 'note/1', 'page/1', 'unit/1', 'region/1')
const tenant = one('t1', 't1', 't1', 't2', '7')

const wideRecord = fc.record({
  tenant: maybe(tenant),
  disabled: rarely(one(true, false), one(false)),
  attributes: fc.record({ e: maybe(wideValue) }),
  assignments: fc.array(
    fc.record({
      role: one(...ROLES),
      scope: maybe(scope),
      tenant: maybe(tenant),
      expiresAt: one(undefined, FUTURE, PAST),
    }),
    { maxLength: 3 },
  ),
})

const wideClaims = fc
  .record({
    sub: one('u1', 'u2', 25),
    tenant: rarely(one(undefined, ''), tenant),
    roles: fc.oneof(fc.subarray([...ROLES, 'R1', 'other'], { maxLength: 2 }), one('r2', undefined)),
    teams: maybe(
      fc.array(
        fc.tuple(scope, one(...ROLES, 'R1')).map((parts) => parts.join(':')),
        { maxLength: 2 },
      ),
    ),
    can: rarely(widePermissions, one(undefined)),
    scope: maybe(one('u1 25', 'u')),
    c: maybe(wideValue),
    withheld: rarely(one('roles', 'c'), one(undefined)),
  })
  .map(({ withheld, ...rest }) =>
    withheld ? { ...rest, [withheld]: undefined, _claim_names: { [withheld]: 'src' } } : rest,
  )

const mostly = (arbitrary) => rarely(one(undefined), arbitrary)

export const wide = {
  policy: fc.record({
    subject,
    resources: fc.record({
      note: one(NOTE),
      page: fc.record({ actions: one(NOTE.actions), hideWithout: maybe(one('read')) }),
    }),
    roles: rolesOf(widePermissions),
    rules: rulesOf(widePermissions, rarely(ungrouped, grouped), {
      allow: { fields: maybe(some(['y', 'x', 'z'])), obligations: maybe(some(['mask', 'audit'])) },
      deny: { when: mostly(grouped), challenge: one(undefined, undefined, 'mfa', 'key'), message: maybe(one('No.')) },
    }),
  }),
  directory: fc.record({
    subjects: fc.record({ u2: wideRecord, 25: wideRecord }),
    resources: fc.record({
      'region/1': one({}),
      'unit/1': one({ parent: 'region/1' }),
      'team/2': fc.record({ parent: maybe(one('unit/1')) }),
      'page/2': fc.record({ parent: maybe(one('page/1', 'team/2')) }),
      'note/2': fc.record({
        parent: maybe(one('note/1', 'team/1', 'unit/1')),
        attributes: fc.record({ org: maybe(tenant), team: maybe(one(1, 2)), a: maybe(wideValue) }),
      }),
    }),
  }),
  check: fc.record({
    subject: rarely(one(null), fc.record({ claims: wideClaims })),
    action: rarely(one('read', 'edit', 'burn'), one('read', 'edit')),
    context: fc.record({ d: mostly(wideValue) }),
    fields: maybe(some(['x', 'y'])),
    resource: fc.record({
      type: rarely(one('note', 'page', 'ghost'), one('note', 'note', 'page')),
      id: mostly(one(1, 2, '2', 25)),
      attributes: fc.record({
        by: mostly(one('u1', 'u2', 25, null)),
        org: mostly(rarely(one(7, null, ['t1']), tenant)),
        team: mostly(one(1, 2, '2', 3, null)),
        a: mostly(wideValue),
        b: mostly(wideValue),
      }),
    }),
  }),
}
