import { messageOf } from '../api.js'
import { fill, h, type Child } from '../dom.js'
import { notice } from './marks.js'

/** A part of the page that shows the answer to the last thing asked, or why there is none. */
export class Region {
  readonly element = h('div', { class: 'stack region' })
  #turn = 0

  /** Gives whether the answer is now shown. */
  async load(draw: () => Promise<Child>): Promise<boolean> {
    const turn = ++this.#turn
    this.element.ariaBusy = 'true'
    const outcome = await draw().then(
      (content) => ({ content, isAnswer: true }),
      (error: unknown) => ({ content: notice('bad', messageOf(error)), isAnswer: false }),
    )
    if (turn !== this.#turn) return false
    this.element.ariaBusy = null
    fill(this.element, outcome.content)
    return outcome.isAnswer
  }
}
