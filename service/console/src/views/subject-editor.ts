import { adminPath } from '../admin-api.js'
import type { Assignment, Session, SubjectRecord } from '../answers.js'
import { ask, Failure, send } from '../api.js'
import { fill, h, type Child } from '../dom.js'
import { Changes } from '../parts/changes.js'
import { button, field, form, input, offer, suggestions } from '../parts/controls.js'
import { badge, clock, code, facts } from '../parts/marks.js'

/** A key that is confined to a tenant gets that tenant's assignments, and cannot disable anyone. */
export async function subjectEditor(id: string, session: Session, onChange: () => Promise<unknown>): Promise<Child> {
  const [path, assignmentsPath] = [adminPath('subjects', id), adminPath('subjects', id, 'assignments')]
  const isConfined = session.tenant !== undefined
  const changes = new Changes()
  const [state, record] = [h('div', { class: 'tools' }), h('div', { class: 'stack' })]
  const change = (done: string, write: () => Promise<unknown>): Promise<void> =>
    changes.make(write, done, () => Promise.all([draw(), onChange()]))

  async function read(): Promise<SubjectRecord | undefined> {
    try {
      return (await (await send('GET', path)).json()) as SubjectRecord
    } catch (error) {
      if (error instanceof Failure && error.code === 'not_found') return undefined
      throw error
    }
  }

  async function setDisabled(disabled: boolean): Promise<void> {
    await send('PATCH', path, { body: { disabled } })
    if (!disabled && (await read())?.disabled)
      throw new Failure('directory.yaml disables this subject. Change it there.')
  }

  async function draw(): Promise<void> {
    const found = await read()
    const { tenant, attributes, disabled = false, assignments = [] } = found ?? {}
    const toggle = (): Promise<void> =>
      change(disabled ? 'The subject is enabled.' : 'The subject is disabled.', () => setDisabled(!disabled))
    fill(
      state,
      !isConfined && [
        badge(disabled ? 'bad' : 'good', disabled ? 'disabled' : 'active'),
        button(disabled ? 'Enable' : 'Disable', toggle, { class: !disabled && 'danger' }),
      ],
    )
    const remove = (one: Assignment): Promise<void> =>
      change(`${one.role} was removed.`, () => send('DELETE', assignmentsPath, { body: one }))
    fill(
      record,
      !found &&
        !isConfined &&
        h('p', { class: 'muted' }, 'The directory has no record of this id. A change here makes one.'),
      facts({ Tenant: tenant && code(tenant), Attributes: attributes && code(JSON.stringify(attributes)) }),
      h('h3', {}, 'Assignments'),
      assignments.length > 0
        ? h(
            'ul',
            { class: 'assignments', 'aria-label': 'Assignments' },
            assignments.map((one) => assignmentLine(one, remove)),
          )
        : h('p', { class: 'muted' }, 'None. It holds only the roles of its claims.'),
    )
  }

  const add = (body: Assignment, reset: () => void): Promise<void> =>
    change(`${body.role} was assigned.`, () => send('POST', assignmentsPath, { body }).then(reset))
  const [roles] = await Promise.all([
    isConfined
      ? []
      : ask('choices').then(
          (choices) => choices.roles,
          () => [],
        ),
    draw(),
  ])
  const heading = h('div', { class: 'bar' }, h('h2', { tabindex: -1 }, id), state)
  return h('section', { class: 'card stack' }, heading, changes.element, record, assignmentForm(session, roles, add))
}

function assignmentLine(assignment: Assignment, remove: (one: Assignment) => unknown): HTMLElement {
  const { role, scope, tenant, expiresAt } = assignment
  const expiry = Date.parse(expiresAt ?? '')
  const terms = [
    scope !== undefined && ['on ', code(scope)],
    tenant !== undefined && [' in ', code(tenant)],
    expiresAt !== undefined && [' until ', Number.isNaN(expiry) ? expiresAt : clock(expiry, true)],
  ]
  const label = ['Remove', role, scope, tenant].filter(Boolean).join(' ')
  return h(
    'li',
    {},
    h(
      'div',
      {},
      h('b', {}, role),
      ' ',
      h('span', { class: 'muted' }, terms),
      ' ',
      expiry <= Date.now() && badge('warn', 'expired'),
    ),
    button('Remove', () => remove(assignment), { 'aria-label': label }),
  )
}

function assignmentForm(
  { tenant: confinedTo }: Session,
  roles: string[],
  add: (one: Assignment, reset: () => void) => unknown,
): HTMLElement {
  const role = input({ required: true })
  const scope = input({ placeholder: 'type/id (optional)' })
  const tenant = input({ placeholder: 'optional', value: confinedTo, readonly: confinedTo !== undefined })
  const expires = input({ type: 'datetime-local', max: '9999-01-01T00:00' })
  const known = suggestions(role)
  offer(known, roles)
  const submit = (): unknown => {
    const expiresAt = expires.value ? new Date(expires.value).toISOString() : undefined
    return add(
      { role: role.value, scope: scope.value || undefined, tenant: tenant.value || undefined, expiresAt },
      () => element.reset(),
    )
  }
  const element = form(
    { class: 'stack' },
    submit,
    h('h3', { class: 'divided' }, 'Assign a role'),
    h('div', { class: 'row' }, field('Role', role, known), field('Scope', scope)),
    h('div', { class: 'row' }, field('Tenant', tenant), field('Expires', expires)),
    h('div', {}, h('button', { class: 'primary' }, 'Assign')),
  )
  return element
}
