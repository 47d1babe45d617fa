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

/** Sends a service the searches of an interop folder's `*-vectors.json`, in pages of `limit`. Order does not count. */
export async function runSearchVectors({ post }, folder, limit) {
  const outcome = { passed: 0, failures: [] }
  const sorted = (results) => results.map(({ type, id, name }) => name ?? `${type}/${id}`).sort()
  for (const sought of ['subject', 'resource', 'action']) {
    const { evaluation } = JSON.parse(readFileSync(join(folder, `${sought}-vectors.json`), 'utf8'))
    for (const { request, expected } of evaluation) {
      const actual = await searchAll(post, sought, request, limit)
      if (isDeepStrictEqual(sorted(actual), sorted(expected.results))) outcome.passed++
      else outcome.failures.push({ request, expected, actual })
    }
  }
  return outcome
}

export async function searchAll(post, sought, request, limit) {
  const results = []
  let token
  do {
    const { body } = await post(`/access/v1/search/${sought}`, { ...request, page: { limit, token } })
    results.push(...body.results)
    token = body.page.next_token
  } while (token !== '')
  return results
}
