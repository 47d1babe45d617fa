import type { Builtin, Builtins } from './builtin.js'

/** A group is imported only when a policy names one of its kind, so other services pay no memory for it. */
export const GROUPS: [names: RegExp, load: () => Promise<{ builtins: Builtins }>][] = [
  [/^(rand\.|trace$|internal\.)/, () => import('./runtime.js')],
]

/** Those of these built-ins that are supplied. */
export async function findBuiltins(names: string[]): Promise<Map<string, Builtin>> {
  const groups = await Promise.all(
    GROUPS.filter(([pattern]) => names.some((name) => pattern.test(name))).map(([, load]) => load()),
  )
  return new Map(groups.flatMap(({ builtins }) => Object.entries(builtins)).filter(([name]) => names.includes(name)))
}
