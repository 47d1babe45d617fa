import type { RecentDecision } from '../answers.js'
import { h, type Child } from '../dom.js'
import type { Context } from '../view.js'
import { button } from './controls.js'
import { openDrawer } from './drawer.js'
import { verdictOf, workingsOf } from './explanation.js'
import { clock, code, codes, facts, notice, resourceName } from './marks.js'

const UNEXPLAINED =
  'There is no explanation: it was too large, or the policy or the directory changed just as this was decided.'

export function openDecision(recent: RecentDecision, { tryOut }: Context, ...more: Child[]): void {
  const { id, time, caller, subject, tenant, action, resource, decision, question, masked } = recent
  const isBadCredential = /^(token|api_key)_/.test(decision.reason)
  openDrawer(
    'Decision',
    more,
    verdictOf(decision),
    facts({
      Subject: subject === null ? 'nobody' : code(subject),
      Tenant: tenant && code(tenant),
      Action: code(action),
      Resource: code(resourceName(resource)),
    }),
    decision.explanation ? workingsOf(decision.explanation) : !isBadCredential && notice('info', UNEXPLAINED),
    h('h3', {}, 'Record'),
    facts({
      Time: clock(time, true),
      Caller: caller && code(caller),
      Policy: code(decision.policy),
      Id: code(id),
      Hidden: masked && codes(masked),
    }),
    question &&
      h(
        'div',
        {},
        button('Open in the playground', () => tryOut(question), { class: 'primary' }),
      ),
  )
}
