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
