import { setTimeout as sleep } from 'node:timers/promises'

/** Waits until `probe` gives something, and gives that. */
export async function eventually(probe, what = String(probe)) {
  let failure
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(20)) {
    try {
      const found = await probe()
      if (found) return found
    } catch (error) {
      failure = error
    }
  }
  throw new Error(`This did not happen: ${what}`, { cause: failure })
}
