const ROLES = ['viewer', 'viewer', 'editor', 'editor', 'admin']
const ACTIONS = ['read', 'read', 'update', 'update', 'delete']

/** Seeded, so that every run has the same stream, with allows and every kind of denial mixed. */
function stream() {
  let state = 1
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647
  const pick = (list) => list[Math.floor(random() * list.length)]
  return {
    subject: (index) => ({ claims: { sub: `user-${index}`, tenant: `tenant-${index % 100}`, roles: [pick(ROLES)] } }),
    check({ claims }, index) {
      const attributes = {
        ownerId: random() < 0.3 ? claims.sub : `user-${index + 100}`,
        tenantId: random() < 0.9 ? claims.tenant : 'another-tenant',
        locked: random() < 0.2,
      }
      return { action: pick(ACTIONS), resource: { type: 'document', id: `d-${index}`, attributes } }
    },
  }
}

/** One check for each subject. */
export function checks(subjects = 10_000) {
  const next = stream()
  return Array.from({ length: subjects }, (_, index) => {
    const subject = next.subject(index)
    return { subject, ...next.check(subject, index) }
  })
}

/** One batch for each subject: a batch of Cerbos has one principal. */
export function batches(size, subjects = 200) {
  const next = stream()
  return Array.from({ length: subjects }, (_, index) => {
    const subject = next.subject(index)
    return { subject, checks: Array.from({ length: size }, (_, offset) => next.check(subject, index * size + offset)) }
  })
}
