import { adminPath, readPage } from '../admin-api.js'
import type { SubjectRecord } from '../answers.js'
import { h } from '../dom.js'
import { field, form, input, searchBox } from '../parts/controls.js'
import { badge, card, empty } from '../parts/marks.js'
import { pagedList } from '../parts/paged-list.js'
import { Region } from '../parts/region.js'
import type { Context, View } from '../view.js'
import { subjectEditor } from './subject-editor.js'

export function subjectsView({ session }: Context): View {
  const [listing, detail] = [new Region(), new Region()]
  const id = input({ required: true })
  const tenant = searchBox('Only with a role in the tenant…', list, { hidden: session.tenant !== undefined })

  function list(): Promise<boolean> {
    return listing.load(() =>
      pagedList<SubjectRecord & { id: string }>({
        label: 'Subjects',
        read: (cursor) => readPage(adminPath('subjects'), { limit: '25', tenant: tenant.value, cursor }),
        describe: ({ id: name, disabled, assignments = [] }) => [
          h('b', {}, name),
          disabled && badge('bad', 'disabled'),
          h('span', { class: 'muted' }, [...new Set(assignments.map(({ role }) => role))].join(', ')),
        ],
        open: (subject) => open(subject.id),
        none: empty('No subjects', 'Find any id to give it a role.'),
      }),
    )
  }

  async function open(subject: string): Promise<void> {
    if (await detail.load(() => subjectEditor(subject, session, list))) detail.element.querySelector('h2')?.focus()
  }

  detail.element.append(
    h('div', { class: 'card' }, empty('No subject is open', 'Find one by its id, or pick one from the list.')),
  )
  const finder = form(
    { class: 'row' },
    () => open(id.value),
    field('Subject id', id),
    h('button', { class: 'primary' }, 'Find'),
  )
  const title = session.tenant === undefined ? 'Directory' : `Subjects of ${session.tenant}`
  return {
    content: h('div', { class: 'split' }, card(title, null, finder, tenant, listing.element), detail.element),
    refresh: () => void list(),
  }
}
