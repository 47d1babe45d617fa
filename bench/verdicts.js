import { Agent, request } from 'node:http'
import { text } from 'node:stream/consumers'

const agent = new Agent({ keepAlive: true })
const headers = { 'content-type': 'application/json' }

async function post(url, body) {
  const response = await new Promise((resolve, reject) =>
    request(url, { method: 'POST', agent, headers }, resolve).on('error', reject).end(JSON.stringify(body)),
  )
  const answer = await text(response)
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}: ${answer}`)
  return JSON.parse(answer)
}

/** Sends every body once, and gives the server's verdicts in order. */
export async function askVerdicts({ url, path, verdictsOf }, bodies) {
  const verdicts = []
  const queue = bodies.entries()
  const work = async () => {
    for (const [index, body] of queue) verdicts[index] = verdictsOf(await post(url + path, body))
  }
  await Promise.all(Array.from({ length: 8 }, work))
  return verdicts.flat()
}

/** Takes lists of verdicts by contender. A rate counts only if all of them did the same work. */
export function assertSameVerdicts(lists) {
  const [[firstName, first], ...others] = Object.entries(lists)
  if (!first.includes(true) || !first.includes(false)) throw new Error(`${firstName} gives one verdict to every check.`)
  for (const [name, verdicts] of others) {
    const index = first.findIndex((verdict, at) => verdict !== verdicts[at])
    if (index >= 0) throw new Error(`Check ${index}: ${firstName} says ${first[index]}, ${name} ${verdicts[index]}.`)
  }
  console.error(`The same ${first.length} verdicts (${first.filter(Boolean).length} allows) from each.`)
}
