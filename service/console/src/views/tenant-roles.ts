import { adminPath, readPage } from '../admin-api.js'
import type { RoleRecord } from '../answers.js'
import { Failure, send } from '../api.js'
import { h, type Child } from '../dom.js'
import { Changes } from '../parts/changes.js'
import { button, field, form, input, textarea } from '../parts/controls.js'
import { card, empty } from '../parts/marks.js'
import { pagedList } from '../parts/paged-list.js'
import { Region } from '../parts/region.js'
import type { Context, View } from '../view.js'

export function tenantRolesView({ session }: Context): View {
  const [listing, detail] = [new Region(), new Region()]
  const changes = new Changes()
  const chosen = input({ required: true, value: session.tenant })

  function list(tenant: string): Promise<boolean> {
    return listing.load(async () => [
      await pagedList<RoleRecord & { name: string }>({
        label: 'Roles',
        read: (cursor) => readPage(adminPath('tenants', tenant, 'roles'), { limit: '50', cursor }),
        describe: ({ name, inherits = [], permissions = [] }) => [
          h('b', {}, name),
          h('span', { class: 'muted' }, [...inherits, ...permissions].join(', ')),
        ],
        open: ({ name }) => open(tenant, name),
        none: h('p', { class: 'muted' }, 'This tenant has no roles of its own.'),
      }),
      h(
        'div',
        {},
        button('New role', () => open(tenant)),
      ),
    ])
  }

  function edit(tenant: string, name?: string): Promise<boolean> {
    return detail.load(() => editor(tenant, name))
  }

  async function open(tenant: string, name?: string): Promise<void> {
    changes.element.replaceChildren()
    if (await edit(tenant, name)) detail.element.querySelector('h2')?.focus()
  }

  async function editor(tenant: string, existing: string | undefined): Promise<Child> {
    const pathOf = (role: string): string => adminPath('tenants', tenant, 'roles', role)
    const response = existing === undefined ? undefined : await send('GET', pathOf(existing))
    const record = ((await response?.json()) ?? {}) as RoleRecord
    // Nobody's change is overwritten unseen. A proxy that compresses marks the tag as weak.
    const tag = response?.headers.get('etag')?.replace(/^W\//, '')
    const headers: Record<string, string> = tag ? { 'if-match': tag } : { 'if-none-match': '*' }
    const name = input({ required: true, value: existing, readonly: existing !== undefined })
    const [permissions, inherits] = [textarea(6, { placeholder: 'document:read' }), textarea(3)]
    permissions.value = record.permissions?.join('\n') ?? ''
    inherits.value = record.inherits?.join('\n') ?? ''

    const write = async (method: string, body?: RoleRecord): Promise<void> => {
      await send(method, pathOf(name.value), { body, headers }).catch((error: unknown) => {
        if (!(error instanceof Failure && error.code === 'precondition_failed')) throw error
        throw new Failure(
          tag
            ? 'Someone has changed this role since you opened it. Open it again.'
            : 'The tenant has a role of that name.',
        )
      })
    }
    const save = (): Promise<void> =>
      changes.make(
        () => write('PUT', { permissions: linesOf(permissions), inherits: linesOf(inherits) }),
        `${name.value} was saved.`,
        () => Promise.all([list(tenant), edit(tenant, name.value)]),
      )
    const remove = async (): Promise<void> => {
      if (!confirm(`Delete the role ${name.value}? Whoever holds it loses its permissions.`)) return
      await changes.make(
        () => write('DELETE'),
        `${name.value} was deleted.`,
        () => Promise.all([list(tenant), edit(tenant)]),
      )
    }
    return form(
      { class: 'card stack' },
      save,
      h('h2', { tabindex: -1 }, `${existing ?? 'A new role'} of ${tenant}`),
      changes.element,
      field('Name', name),
      field(
        'Permissions',
        permissions,
        h('p', { class: 'hint' }, 'One type:action on each line. Either side may be *.'),
      ),
      field('Inherits', inherits, h('p', { class: 'hint' }, 'One role on each line.')),
      h(
        'div',
        { class: 'tools' },
        h('button', { class: 'primary' }, 'Save'),
        existing !== undefined && button('Delete', remove, { class: 'danger' }),
      ),
    )
  }

  const closed = (): Promise<Child> =>
    Promise.resolve(
      h('div', { class: 'card' }, empty('No role is open', 'Pick one of a tenant’s roles, or make a new one.')),
    )
  const choose = (): Promise<unknown> => Promise.all([list(chosen.value), detail.load(closed)])
  void (session.tenant === undefined ? detail.load(closed) : choose())
  const side =
    session.tenant === undefined
      ? card(
          'Roles',
          null,
          form({ class: 'row' }, choose, field('Tenant', chosen), h('button', { class: 'primary' }, 'Show')),
          listing.element,
        )
      : card(`Roles of ${session.tenant}`, null, listing.element)
  return { content: h('div', { class: 'split' }, side, detail.element) }
}

function linesOf({ value }: HTMLTextAreaElement): string[] {
  return value
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
}
