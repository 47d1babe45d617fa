import { setTimeout as sleep } from 'node:timers/promises'

/** Asks again until the answer is truthy, and gives it. */
export async function eventually(ask, seconds = 30) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(20)) {
    const answer = await ask()
    if (answer) return answer
  }
  throw new Error(`This did not come true within ${seconds} s: ${ask}`)
}
