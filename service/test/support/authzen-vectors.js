import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { serve } from './service.js'

/** Serves an AuthZEN interop folder's policy, and sends it the requests of the folder's `vectors.json`. */
export async function runVectors(t, folder) {
  const { post } = await serve(t, { policy: folder })
  const outcome = { passed: 0, failures: [] }
  for (const [route, vectors] of Object.entries(JSON.parse(readFileSync(join(folder, 'vectors.json'), 'utf8')))) {
    for (const { request, expected } of vectors) {
      const { body } = await post(`/access/v1/${route}`, request)
      const actual = body.evaluations?.map(({ decision }) => ({ decision })) ?? body.decision
      if (isDeepStrictEqual(actual, expected)) outcome.passed++
      else outcome.failures.push({ request, expected, actual })
    }
  }
  return outcome
}
