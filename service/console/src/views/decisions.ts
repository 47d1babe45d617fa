import type { RecentDecision } from '../answers.js'
import { fill, h } from '../dom.js'
import { MAX_DECISIONS } from '../live.js'
import { arrange, withArrowKeys } from '../parts/arrow-keys.js'
import { button, searchBox, Switch } from '../parts/controls.js'
import { openDecision } from '../parts/decision-drawer.js'
import { badge, clock, empty, resourceName } from '../parts/marks.js'
import type { Context, View } from '../view.js'

const COLUMNS = ['Time', 'Verdict', 'Subject', 'Action', 'Resource', 'Reason']

export function decisionsView(context: Context): View {
  const { live, session } = context
  const rows = new WeakMap<RecentDecision, HTMLTableRowElement>()
  const search = searchBox('Filter by subject, action, resource, reason or id', onFilter, {
    maxlength: 240,
    class: 'wide',
  })
  const verdict = new Switch('Verdict', { all: 'All', 'verdict:allow': 'Allowed', 'verdict:deny': 'Denied' }, onFilter)
  const pause = button('Pause', () => {
    paused = paused ? undefined : live.decisions
    fill(pause, paused ? 'Resume' : 'Pause')
    draw()
  })
  const clear = (): void => {
    paused &&= []
    live.clear()
  }
  const body = withArrowKeys(h('tbody'))
  const table = h(
    'table',
    { class: 'events', 'aria-label': 'Recent decisions' },
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        COLUMNS.map((name) => h('th', { scope: 'col' }, name)),
      ),
    ),
    body,
  )
  const [placeholder, summary] = [h('div'), h('p', { class: 'hint' })]
  let paused: RecentDecision[] | undefined

  function words(): string[] {
    return [...search.value.toLowerCase().split(/\s+/), verdict.value === 'all' ? '' : verdict.value].filter(Boolean)
  }

  function onFilter(): void {
    draw()
    // Connecting again could lose a decision, so it waits until some are being skipped anyway.
    if (live.skipped > 0) live.prefer(words().join(' '))
  }

  function draw(): void {
    const [all, wanted] = [paused ?? live.decisions, words()]
    const shown = all.filter((recent) => wanted.every((word) => recent.search.includes(word)))
    arrange(
      body,
      shown.map((recent) => rows.get(recent) ?? rowOf(recent)),
    )
    table.hidden = shown.length === 0
    const waiting = empty(
      'Waiting for decisions',
      'They appear here as applications ask. None is recorded while no console is open.',
    )
    fill(
      placeholder,
      table.hidden && (all.length > 0 ? empty('Nothing matches', 'Change or clear the filter.') : waiting),
    )
    fill(
      summary,
      `Showing ${shown.length} of the last ${all.length}. The page keeps ${MAX_DECISIONS}.`,
      live.skipped > 0 &&
        ` ${live.skipped.toLocaleString('en')} came too fast to show; those that match the filter go first.`,
      !session.seesAll && ' Only your own calls are shown. An admin key shows every caller’s.',
    )
  }

  function rowOf(recent: RecentDecision): HTMLTableRowElement {
    const { time, subject, action, resource, decision } = recent
    const word = decision.allowed ? 'allow' : 'deny'
    const label = `Explain: ${word} ${subject ?? 'nobody'} ${action} ${resourceName(resource)}`
    const row = h(
      'tr',
      { click: () => openDecision(recent, context) },
      h('td', { class: 'muted' }, clock(time)),
      h(
        'td',
        {},
        h(
          'button',
          { class: 'bare', tabindex: -1, 'aria-label': label },
          badge(decision.allowed ? 'good' : 'bad', word),
        ),
      ),
      h('td', { class: subject === null && 'muted' }, subject ?? 'nobody'),
      h('td', {}, action),
      h('td', {}, resourceName(resource)),
      h('td', {}, decision.reason, ' ', h('span', { class: 'muted' }, decision.rule ?? decision.role)),
    )
    rows.set(recent, row)
    return row
  }

  live.on('decisions', () => table.isConnected && onFilter())
  return {
    content: [
      h('div', { class: 'tools' }, search, verdict.element, pause, button('Clear', clear)),
      h('div', { class: 'card scroller' }, table, placeholder),
      summary,
    ],
    refresh: draw,
  }
}
