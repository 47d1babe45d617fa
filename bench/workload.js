const ROLES = ['viewer', 'viewer', 'editor', 'editor', 'admin']
const ACTIONS = ['read', 'read', 'update', 'update', 'delete']

/** The same stream in every run: one check for each subject, with allows and every kind of denial mixed. */
export function checks(subjects = 10_000) {
  let state = 1
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647
  const pick = (list) => list[Math.floor(random() * list.length)]

  return Array.from({ length: subjects }, (_, index) => {
    const claims = { sub: `user-${index}`, tenant: `tenant-${index % 100}`, roles: [pick(ROLES)] }
    const attributes = {
      ownerId: random() < 0.3 ? claims.sub : `user-${index + 100}`,
      tenantId: random() < 0.9 ? claims.tenant : 'another-tenant',
      locked: random() < 0.2,
    }
    return { subject: { claims }, action: pick(ACTIONS), resource: { type: 'document', id: `d-${index}`, attributes } }
  })
}
