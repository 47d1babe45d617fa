// Each gives a function from a check to its verdict. The policies are parsed once, here.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs'

// Casbin's CommonJS build is much faster than its ESM build.
const { newEnforcer } = createRequire(import.meta.url)('casbin')
const path = (name) => join(import.meta.dirname, name)

export function cedar() {
  preparsePolicySet('documents', { staticPolicies: readFileSync(path('cedar/documents.cedar'), 'utf8') })
  return ({ subject: { claims }, action, resource: { id, attributes } }) => {
    const principal = { type: 'User', id: claims.sub }
    const resource = { type: 'Document', id }
    const answer = statefulIsAuthorized({
      preparsedPolicySetId: 'documents',
      principal,
      action: { type: 'Action', id: action },
      resource,
      context: {},
      entities: [
        { uid: principal, attrs: claims, parents: [] },
        { uid: resource, attrs: attributes, parents: [] },
      ],
    })
    if (answer.type !== 'success') throw new Error(`Cedar failed: ${answer.errors[0].message}`)
    return answer.response.decision === 'allow'
  }
}

export async function casbin() {
  const enforcer = await newEnforcer(path('casbin/model.conf'), path('casbin/policy.csv'))
  return ({ subject: { claims }, action, resource }) =>
    enforcer.enforceSync({ id: claims.sub, tenant: claims.tenant, role: claims.roles[0] }, resource.attributes, action)
}
