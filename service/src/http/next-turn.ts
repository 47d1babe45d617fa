let turn: Promise<void> | undefined

/**
 * Resolves once the event loop has read every request that is ready. All who wait then run back to back,
 * before any reply is written: the evaluator stays in the CPU's caches, which is worth a quarter of the rate.
 */
export function nextTurn(): Promise<void> {
  return (turn ??= new Promise((resolve) => {
    setImmediate(() => {
      turn = undefined
      resolve()
    })
  }))
}
