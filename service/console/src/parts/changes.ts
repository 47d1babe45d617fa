import { messageOf } from '../api.js'
import { fill, h } from '../dom.js'
import { notice } from './marks.js'

/** Makes one write at a time, and says how it went. */
export class Changes {
  readonly element = h('div', { class: 'outcome', tabindex: -1 })
  #isBusy = false

  /** @param redraw is called after a write that succeeded */
  async make(write: () => Promise<unknown>, done: string, redraw: () => Promise<unknown>): Promise<void> {
    if (this.#isBusy) return
    this.#isBusy = true
    fill(this.element)
    try {
      await write()
      await redraw()
      fill(this.element, notice('good', done))
      // The control that had the focus has been drawn anew.
      this.element.focus()
    } catch (error) {
      fill(this.element, notice('bad', messageOf(error)))
      this.element.scrollIntoView({ block: 'nearest' })
    } finally {
      this.#isBusy = false
    }
  }
}
