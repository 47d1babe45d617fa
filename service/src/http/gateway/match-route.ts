import type { Check } from '../../decision/check.js'
import type { Route } from '../../policy/model.js'
import { ambiguous, type Segment } from './read-path.js'

/** The first route that matches: its check with the path's parameters, or `public`. Undefined where none does. */
export function matchRoute(routes: readonly Route[], method: string, path: Segment[]): Check | 'public' | undefined {
  const route = routes.find((one) => takes(one, method) && resembles(one.segments, path))
  if (!route) return undefined

  const parameters = new Map<string, string>()
  for (const [index, { text, isDisguised }] of path.entries()) {
    const pattern = route.segments[index] ?? '*'
    if (pattern.startsWith(':')) parameters.set(pattern.slice(1), text)
    // Passing on to a later route would let /ADMIN through a public "/*" to a back end that ignores case.
    else if (pattern !== '*' && (pattern !== text || isDisguised)) throw ambiguous("another spelling of a route's name")
  }
  if (!route.check) return 'public'
  const { id, ...attributes } = Object.fromEntries(parameters)
  return {
    action: route.check.action,
    resource: { type: route.check.type, id, attributes },
    fromPath: true,
    unrestrictedOnly: true,
  }
}

/** Frameworks answer HEAD with the handler of GET. */
function takes(route: Route, method: string): boolean {
  return route.method === '*' || route.method === method || (route.method === 'GET' && method === 'HEAD')
}

function resembles(patterns: readonly string[], path: Segment[]): boolean {
  const fixed = patterns.at(-1) === '*' ? patterns.slice(0, -1) : patterns
  if (fixed === patterns ? path.length !== fixed.length : path.length < fixed.length) return false
  return fixed.every((pattern, index) => pattern.startsWith(':') || folded(pattern) === folded(path[index]?.text ?? ''))
}

/** Some back ends ignore case, some trim each segment, and Windows drops the dots at its end. */
function folded(text: string): string {
  let end = text.length
  while (/[\s.]/.test(text.charAt(end - 1))) end--
  return text.slice(0, end).trimStart().toUpperCase().toLowerCase()
}
