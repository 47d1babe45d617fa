// Random policies, subjects and resources over a few names, so that they often meet.
import fc from 'fast-check'

const one = fc.constantFrom
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })
const some = (names) => fc.subarray(names, { minLength: 1, maxLength: 2 })

const ROLES = ['r0', 'r1', 'r2', 'r3']
const permissions = some(['note:read', 'note:edit', 'note:*', '*:read', '*:*'])
const value = one('u1', 'u2', 1, '1', 2, true, 'True', false, null, ['u1', 1], [], '2020-01-01T00:00:00Z')
const path = one('resource.a', 'resource.b', 'resource.a', 'subject.id', 'subject.claims.c', 'context.d')
const operand = fc.oneof(path, value.map(JSON.stringify), one('now'))
const operator = one('==', '==', '!=', '!=', '<', '>=', 'in', 'not in', 'overlaps')

const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    fc.tuple(path, operator, operand).map((parts) => parts.join(' ')),
    one('owner', 'has(resource.h)', 'not has(resource.h)'),
    tie('condition').map((inner) => `not (${inner})`),
    fc.tuple(tie('condition'), one('and', 'or'), tie('condition')).map((parts) => `(${parts.join(' ')})`),
  ),
}))

const allowRule = fc.oneof(
  fc.record({ allow: permissions, when: maybe(condition), roles: maybe(some(ROLES)), fields: maybe(some(['x', 'y'])) }),
  fc.record({ allow: permissions, when: condition, public: one(true) }),
)
const denyRule = fc.record({
  deny: permissions,
  when: condition,
  roles: maybe(some(ROLES)),
  exceptRoles: maybe(some(ROLES)),
  challenge: maybe(one('mfa')),
})
const role = (index) =>
  fc.record({
    permissions: maybe(permissions),
    inherits: fc.subarray(ROLES.slice(0, index)),
    crossTenant: one(false, false, true),
  })

export const policy = fc.record({
  subject: one({ scopedRoles: 'teams', permissions: 'can' }),
  resources: one({
    note: { actions: ['read', 'edit'], owner: 'by', tenant: 'org', within: { team: 'team' }, hideWithout: 'read' },
  }),
  roles: fc.record(Object.fromEntries(ROLES.map((name, index) => [name, role(index)]))),
  rules: fc
    .array(fc.oneof(allowRule, denyRule), { minLength: 1, maxLength: 5 })
    .map((rules) => Object.fromEntries(rules.map((rule, index) => [`rule${index}`, rule]))),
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
