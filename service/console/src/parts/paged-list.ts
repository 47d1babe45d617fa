import type { Page } from '../admin-api.js'
import { messageOf } from '../api.js'
import { h, type Child } from '../dom.js'
import { button } from './controls.js'
import { notice } from './marks.js'

export interface Listing<T> {
  label: string
  read: (cursor?: string) => Promise<Page<T>>
  /** What an item's button shows. */
  describe: (item: T) => Child
  open: (item: T) => unknown
  none: Child
}

/** The first page of an admin listing, with a button that adds the next. */
export async function pagedList<T>({ label, read, describe, open, none }: Listing<T>): Promise<Child> {
  const list = h('ul', { class: 'entries', 'aria-label': label })
  let cursor: string | undefined
  const addPage = async (): Promise<HTMLElement | undefined> => {
    const { items, next } = await read(cursor)
    const buttons = items.map((item) => button(describe(item), () => open(item), { class: 'bare' }))
    list.append(...buttons.map((one) => h('li', {}, one)))
    cursor = next
    more.hidden = next === undefined
    return buttons[0]
  }
  const more = button('Show more', async () => {
    more.disabled = true
    try {
      ;(await addPage())?.focus()
    } catch (error) {
      more.replaceWith(notice('bad', messageOf(error)))
    }
    more.disabled = false
  })
  return (await addPage()) || cursor !== undefined ? [list, more] : none
}
