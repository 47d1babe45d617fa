import type { Access, CellRules, Matrix, Slice } from '../answers.js'
import { ask } from '../api.js'
import { fill, h, type Child } from '../dom.js'
import { withArrowKeys } from '../parts/arrow-keys.js'
import { button, searchBox } from '../parts/controls.js'
import { openDrawer } from '../parts/drawer.js'
import { badge, code, empty, type Tone } from '../parts/marks.js'
import { Region } from '../parts/region.js'
import type { Context, View } from '../view.js'

type Row = Matrix['rows']['items'][number]
type Holder = Matrix['holders']['items'][number]
type Cell = Row['cells'][number]

const TONES: Record<Access, Tone> = { always: 'good', conditional: 'warn', never: 'plain' }
const MEANINGS: Record<Access, string> = {
  always: 'It is granted outright, and no deny rule stands in the way.',
  conditional: 'It depends on the request, or comes with limits.',
  never: 'Nothing grants it, or a deny rule always applies.',
}

export function accessView(context: Context): View {
  const region = new Region()
  const [rowPager, holderPager] = [
    pager('actions', (start) => (firstRow = start)),
    pager('roles', (start) => (firstHolder = start)),
  ]
  let [firstRow, firstHolder] = [0, 0]
  const actions = searchBox('Filter actions', () => {
    firstRow = 0
    refresh()
  })
  const roles = searchBox('Filter roles', () => {
    firstHolder = 0
    refresh()
  })

  function refresh(): void {
    void region.load(async () => {
      const matrix = await ask('matrix', { actions: actions.value, roles: roles.value, firstRow, firstHolder })
      rowPager.show(matrix.rows)
      holderPager.show(matrix.holders)
      if (!matrix.hasTypes) {
        const advice =
          'An OPA bundle alone has no access.yaml. It answers through the Data API, which the console does not show.'
        return h('div', { class: 'card' }, empty('This policy declares no resources', advice))
      }
      if (matrix.rows.total * matrix.holders.total > 0) return [table(matrix, context), legend()]
      return h('div', { class: 'card' }, empty('Nothing matches', 'Change or clear the filters.'))
    })
  }

  function pager(
    noun: string,
    moveTo: (start: number) => void,
  ): { element: HTMLElement; show(slice: Slice<unknown>): void } {
    let shown: Slice<unknown> = { items: [], start: 0, total: 0, size: 1 }
    // It goes round, so that no button is disabled while it has the focus.
    const turn = (pages: number): void => {
      const count = Math.ceil(shown.total / shown.size)
      moveTo(((shown.start / shown.size + pages + count) % count) * shown.size)
      refresh()
    }
    const text = h('span', { role: 'status' })
    const [back, on] = [
      button('‹', () => turn(-1), { 'aria-label': `Previous ${noun}` }),
      button('›', () => turn(1), { 'aria-label': `Next ${noun}` }),
    ]
    const element = h('div', { class: 'pager', hidden: true }, text, back, on)
    return {
      element,
      show(slice) {
        const { start, items, total, size } = (shown = slice)
        element.hidden = total <= size
        fill(text, `${start + 1}–${start + items.length} of ${total.toLocaleString('en')} ${noun}`)
      },
    }
  }

  return {
    content: [h('div', { class: 'tools' }, actions, roles, rowPager.element, holderPager.element), region.element],
    refresh,
  }
}

function table({ holders, rows }: Matrix, context: Context): HTMLElement {
  const heads = holders.items.map(({ label, role }) =>
    h('th', { scope: 'col', class: role === undefined && 'roleless', title: label }, label),
  )
  const lines = rows.items.map((row, index) => {
    const cells = row.cells.map((cell, column) => {
      const holder = holders.items[column] as Holder
      const label = `${holder.label}, ${row.type}:${row.action}: ${cell.access}${cell.crossesTenants ? ', across tenants' : ''}`
      const open = (): void => openCell(holder, row, cell, context)
      return h(
        'td',
        {},
        button([cell.access, cell.crossesTenants && ' ↗'], open, { class: `cell ${cell.access}`, 'aria-label': label }),
      )
    })
    const name = h('th', { scope: 'row' }, h('span', { class: 'muted' }, `${row.type}:`), h('wbr'), row.action)
    return h('tr', { class: rows.items[index - 1]?.type !== row.type && 'first' }, name, cells)
  })
  const head = h('thead', {}, h('tr', {}, h('th', { scope: 'col' }, 'Action'), heads))
  return h(
    'div',
    { class: 'card scroller' },
    h('table', { class: 'matrix', 'aria-label': 'Access matrix' }, head, withArrowKeys(h('tbody', {}, lines))),
  )
}

function legend(): HTMLElement {
  return h(
    'p',
    { class: 'hint' },
    '↗ reaches across tenants. The columns in italics hold no role. Arrow keys move between cells.',
  )
}

function openCell({ label, role, isSignedIn }: Holder, { type, action }: Row, cell: Cell, { tryOut }: Context): void {
  const region = new Region()
  const question = { type, action, role, isSignedIn }
  openDrawer(
    `${label} · ${type}:${action}`,
    h('p', {}, badge(TONES[cell.access], cell.access), ' ', MEANINGS[cell.access]),
    region.element,
    h(
      'div',
      {},
      button('Try it in the playground', () => tryOut(question), { class: 'primary' }),
    ),
  )
  void region.load(async () => describeCell(await ask('cell', question), cell, role))
}

function describeCell(
  { tenant, roles, rules }: CellRules,
  { access, crossesTenants }: Cell,
  role: string | undefined,
): Child {
  const section = (title: string, lines: Child[][]): Child =>
    lines.length > 0 &&
    h(
      'div',
      { class: 'workings' },
      h('h3', {}, title),
      h(
        'ul',
        {},
        lines.map((line) => h('li', {}, line)),
      ),
    )
  const grants = roles.map((name) => [
    badge('good', 'allow'),
    h(
      'div',
      {},
      h('b', {}, name),
      h('span', { class: 'muted' }, name === role ? ' has the permission' : ' has the permission, and is inherited'),
    ),
  ])
  const terms = rules.map(({ name, effect, text, message }) => [
    badge(effect === 'allow' ? 'good' : 'bad', effect),
    h('div', {}, h('b', {}, name), h('div', {}, code(text)), message && h('div', { class: 'muted' }, `“${message}”`)),
  ])
  const isolation = crossesTenants
    ? 'A crossTenant role grants this, so that grant counts in every tenant.'
    : ['Unless a rule is for anyone, ', code(`resource.${tenant ?? ''}`), ' must be the subject’s tenant.']
  return [
    section('Roles', grants),
    section('Rules', terms),
    tenant !== undefined && access !== 'never' && h('p', { class: 'hint' }, isolation),
  ]
}
