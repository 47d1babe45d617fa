const STEPS: Partial<Record<string, [rows: number, columns: number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
}

/** Makes a table's buttons one stop of the Tab key, with the arrow keys to move among them. */
export function withArrowKeys(body: HTMLTableSectionElement): HTMLTableSectionElement {
  const buttonsOf = (row: Element | undefined): HTMLButtonElement[] => [...(row?.querySelectorAll('button') ?? [])]
  for (const [index, button] of buttonsOf(body).entries()) button.tabIndex = index === 0 ? 0 : -1
  body.addEventListener('focusin', ({ target }) => {
    for (const button of buttonsOf(body)) button.tabIndex = button === target ? 0 : -1
  })
  body.addEventListener('keydown', (event) => {
    const [step, from] = [STEPS[event.key], event.target as HTMLButtonElement]
    const row = from.closest('tr')
    if (!step || !row || event.altKey || event.metaKey) return
    event.preventDefault()
    buttonsOf(body.rows[row.sectionRowIndex + step[0]])[buttonsOf(row).indexOf(from) + step[1]]?.focus()
  })
  return body
}

/** Gives such a table these rows. Those that stay are not moved, so that one of them can keep the focus. */
export function arrange(body: HTMLTableSectionElement, rows: HTMLTableRowElement[]): void {
  const staying = new Set(rows)
  for (const row of [...body.rows]) if (!staying.has(row)) row.remove()
  let next = body.firstElementChild
  for (const row of rows) {
    if (row === next) next = row.nextElementSibling
    else body.insertBefore(row, next)
  }
  if (body.contains(document.activeElement) || document.querySelector('dialog[open]')) return
  for (const button of body.querySelectorAll<HTMLElement>('[tabindex="0"]')) button.tabIndex = -1
  body.querySelector('button')?.setAttribute('tabindex', '0')
}
