import type { RecentDecision } from '../answers.js'
import { h, type Child } from '../dom.js'
import { withArrowKeys } from './arrow-keys.js'
import { clock, resourceName } from './marks.js'

type Asked = Pick<RecentDecision, 'time' | 'subject' | 'action' | 'resource'>

interface Columns<Item> {
  label: string
  /** The heading and the content of the columns on either side of what was asked. */
  verdict: [heading: string, draw: (item: Item) => HTMLElement]
  last: [heading: string, draw: (item: Item) => Child]
  open: (item: Item) => void
}

/** A live list, each of whose rows opens. */
export class DecisionTable<Item extends Asked> {
  readonly element: HTMLElement
  readonly #body = withArrowKeys(h('tbody'))
  readonly #rows = new WeakMap<Item, HTMLElement>()

  constructor(private readonly columns: Columns<Item>) {
    const names = ['Time', columns.verdict[0], 'Subject', 'Action', 'Resource', columns.last[0]]
    const heads = names.map((name) => h('th', { scope: 'col' }, name))
    const head = h('thead', {}, h('tr', {}, heads))
    this.element = h('table', { class: 'events', 'aria-label': columns.label, hidden: true }, head, this.#body)
  }

  /** Rows that stay are not moved, so that one of them can keep the focus. */
  show(items: Item[]): void {
    const body = this.#body
    const rows = new Set(items.map((item) => this.#rows.get(item) ?? this.#draw(item)))
    for (const row of [...body.rows]) if (!rows.has(row)) row.remove()
    let next = body.firstElementChild
    for (const row of rows) {
      if (row === next) next = row.nextElementSibling
      else body.insertBefore(row, next)
    }
    this.element.hidden = rows.size === 0
    if (body.contains(document.activeElement)) return
    for (const button of body.querySelectorAll<HTMLElement>('[tabindex="0"]')) button.tabIndex = -1
    body.querySelector('button')?.setAttribute('tabindex', '0')
  }

  #draw(item: Item): HTMLElement {
    const { verdict, last, open } = this.columns
    const [mark, subject, resource] = [verdict[1](item), item.subject ?? 'nobody', resourceName(item.resource)]
    const label = `${mark.textContent}: ${subject} ${item.action} ${resource}`
    const row = h(
      'tr',
      { click: () => open(item) },
      h('td', { class: 'muted' }, clock(item.time)),
      h('td', {}, h('button', { class: 'bare', tabindex: -1, 'aria-label': label }, mark)),
      h('td', { class: item.subject === null && 'muted' }, subject),
      h('td', {}, item.action),
      h('td', {}, resource),
      h('td', {}, last[1](item)),
    )
    this.#rows.set(item, row)
    return row
  }
}
