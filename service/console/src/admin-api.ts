import { Failure, send } from './api.js'

export interface Page<T> {
  items: T[]
  next?: string
}

/** A path of the admin API. @throws Failure for a name that a browser would read as a step up or sideways */
export function adminPath(...steps: string[]): string {
  const dots = steps.find((step) => step === '.' || step === '..')
  if (dots) throw new Failure(`A browser cannot put the name "${dots}" in a URL.`)
  return `admin/v1/${steps.map(encodeURIComponent).join('/')}`
}

export async function readPage<T>(path: string, query: Record<string, string | undefined>): Promise<Page<T>> {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]))
  return (await (await send('GET', `${path}?${new URLSearchParams(given).toString()}`)).json()) as Page<T>
}
