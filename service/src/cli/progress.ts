/** Says on standard error how far a long job has come, once a second at most. */
export function progressReporter(): (verb: string, records: number) => void {
  let saidAt = performance.now()
  return (verb, records) => {
    if (performance.now() - saidAt < 1000) return
    saidAt = performance.now()
    console.error(`${verb} ${recordCount(records)}…`)
  }
}

export function recordCount(records: number): string {
  return `${records.toLocaleString('en')} record${records === 1 ? '' : 's'}`
}
