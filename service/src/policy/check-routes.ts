import type { Place } from '../files/yaml-file.js'
import { quote } from '../json/path-text.js'
import { suggest } from '../json/suggest.js'
import { attributeFault } from './check-resources.js'
import type { ResourceType, Route, Target } from './model.js'
import { checkPermissions } from './permissions.js'
import type { AccessSources, RouteSource } from './read-access-files.js'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', '*']

export function checkRoutes(sources: AccessSources['routes'], types: ReadonlyMap<string, ResourceType>): Route[] {
  return sources.flatMap(({ source, place }) => {
    const target = checkTarget(source, types, place)
    if (source.match === undefined) return []
    const [, method = '', path] = /^(\S+) +(\/\S*)$/.exec(source.match) ?? []
    if (path === undefined) {
      place.at('match').report('write a method and a path, as in "GET /documents/:id".')
      return []
    }
    if (!METHODS.includes(method))
      place.at('match').report(`unknown method ${quote(method)}.${suggest(method, METHODS)}`)

    const segments = path === '/' ? [] : path.replace(/\/$/, '').split('/').slice(1)
    segments.forEach((segment, index) => {
      const fault = segmentFault(segment, segments.slice(index + 1), target?.type)
      if (fault) place.at('match').report(fault)
    })
    return { method, segments, check: target && { type: target.type.name, action: target.action } }
  })
}

function checkTarget(source: RouteSource, types: ReadonlyMap<string, ResourceType>, place: Place): Target | undefined {
  if (place.has('check') === place.has('public')) place.report('a route has either "check" or "public: true".')
  if (source.check === undefined) return undefined
  if (source.check.includes('*')) place.at('check').report('a route checks one action, so it cannot use "*".')
  return checkPermissions([source.check], types, place.at('check'))[0]
}

function segmentFault(segment: string, later: string[], type: ResourceType | undefined): string | undefined {
  if (segment === '*') return later.length > 0 ? '"*" stands for the rest of a path, so it comes last.' : undefined
  if (/^:[\w-]+$/.test(segment)) {
    if (later.includes(segment)) return `${quote(segment)} is defined twice.`
    return type && attributeFault(type, segment.slice(1))
  }
  if (!/^:|^\.*$|[*%?#;\\{}]/.test(segment)) return undefined
  return `${quote(segment)} cannot be a path's segment. Write plain text, a parameter such as :id, or a last *.`
}
