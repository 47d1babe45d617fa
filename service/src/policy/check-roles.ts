import type { Place } from '../files/yaml-file.js'
import { quote } from '../json/path-text.js'
import { suggest } from '../json/suggest.js'
import type { ResourceType, Role } from './model.js'
import { checkPermissions } from './permissions.js'
import type { Definitions, RoleSource } from './read-access-files.js'

type RoleDefinitions = Definitions<RoleSource | null>

const MAX_INHERITANCE_DEPTH = 64

export function checkRoles(definitions: RoleDefinitions, types: ReadonlyMap<string, ResourceType>): Map<string, Role> {
  checkAliases(definitions)
  const closures = new Map<string, Closure>()
  const roles = new Map<string, Role>()
  for (const [name, { source, place }] of definitions) {
    roles.set(name, {
      name,
      aliases: source?.aliases ?? [],
      crossTenant: source?.crossTenant ?? false,
      inherits: source?.inherits ?? [],
      includes: closureOf(name, [], definitions, closures).includes,
      targets: checkPermissions(source?.permissions ?? [], types, place.at('permissions')),
    })
  }
  for (const [name, { place }] of definitions) checkRoleNames(roles.get(name)?.inherits, roles, place.at('inherits'))
  return roles
}

export function roleFault(name: string, roles: ReadonlyMap<string, Role>): string | undefined {
  if (roles.has(name)) return undefined
  const aliased = [...roles.values()].find(({ aliases }) => aliases.includes(name))
  if (aliased) return `${quote(name)} is an alias, which only claims use. Did you mean ${quote(aliased.name)}?`
  return `unknown role ${quote(name)}.${suggest(name, roles.keys())}`
}

export function checkRoleNames(
  names: readonly string[] | undefined,
  roles: ReadonlyMap<string, Role>,
  place: Place,
): void {
  names?.forEach((name, index) => {
    const fault = roleFault(name, roles)
    if (fault) place.at(index).report(fault)
  })
}

function checkAliases(definitions: RoleDefinitions): void {
  const owners = new Map([...definitions.keys()].map((name) => [name, name]))
  for (const [name, { source, place }] of definitions) {
    source?.aliases?.forEach((alias, index) => {
      const owner = owners.get(alias)
      if (owner === undefined) owners.set(alias, name)
      else place.at('aliases', index).report(`${quote(alias)} is defined twice: it already names the role ${owner}.`)
    })
  }
}

interface Closure {
  includes: Map<string, boolean>
  depth: number
}

function closureOf(name: string, trail: string[], definitions: RoleDefinitions, done: Map<string, Closure>): Closure {
  const known = done.get(name)
  if (known) return known
  const { source, place } = definitions.get(name) ?? {}
  const crosses = source?.crossTenant ?? false
  const closure: Closure = { includes: new Map([[name, crosses]]), depth: 0 }
  const path = [...trail, name]

  source?.inherits?.forEach((parent, index) => {
    const report = (message: string): void => place?.at('inherits', index).report(message)
    if (path.includes(parent)) {
      return report(`roles inherit in a cycle: ${[...path.slice(path.indexOf(parent)), parent].join(' → ')}.`)
    }
    const inherited = trail.length < MAX_INHERITANCE_DEPTH ? closureOf(parent, path, definitions, done) : undefined
    if (!inherited || inherited.depth >= MAX_INHERITANCE_DEPTH) {
      return report(`roles inherit through more than ${MAX_INHERITANCE_DEPTH} levels.`)
    }
    closure.depth = Math.max(closure.depth, inherited.depth + 1)
    for (const [role, crossesThere] of inherited.includes) {
      closure.includes.set(role, crosses || crossesThere || closure.includes.get(role) === true)
    }
  })
  done.set(name, closure)
  return closure
}
