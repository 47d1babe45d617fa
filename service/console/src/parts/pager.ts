import type { Slice } from '../answers.js'
import { fill, h } from '../dom.js'
import { button } from './controls.js'

/** Moves through the slices of a list. It is hidden while one slice holds it all. */
export function pager(
  noun: string,
  moveTo: (start: number) => void,
): { element: HTMLElement; show(slice: Slice<unknown>): void } {
  let shown: Slice<unknown> = { items: [], start: 0, total: 0, size: 1 }
  // It goes round, so that no button is disabled while it has the focus.
  const turn = (pages: number): void => {
    const count = Math.ceil(shown.total / shown.size)
    moveTo(((shown.start / shown.size + pages + count) % count) * shown.size)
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
