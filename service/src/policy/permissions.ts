import type { Place } from '../files/yaml-file.js'
import { quote } from '../json/path-text.js'
import { suggest } from '../json/suggest.js'
import { actionFault } from './check-resources.js'
import type { ResourceType, Target } from './model.js'

type Types = ReadonlyMap<string, ResourceType>

interface PermissionFault {
  message: string
  /** Where in the permission's text the fault is. */
  index: number
}

/** Expands a list of permissions, and reports the bad ones. With `ownedOnly`, a `*` type means the owned types. */
export function checkPermissions(permissions: string[], types: Types, place: Place, ownedOnly = false): Target[] {
  return permissions.flatMap((permission, position) => {
    const expanded = expandPermission(permission, types, ownedOnly)
    if (Array.isArray(expanded)) return expanded
    place.at(position).report(expanded.message, expanded.index)
    return []
  })
}

export function expandPermission(permission: string, types: Types, ownedOnly: boolean): Target[] | PermissionFault {
  const colon = permission.indexOf(':')
  if (colon === -1) return { index: 0, message: `${quote(permission)} is not a permission. Write it as type:action.` }
  const [typeName, action] = [permission.slice(0, colon), permission.slice(colon + 1)]
  const targetsOn = (type: ResourceType): Target[] =>
    (action === '*' ? [...type.actions] : type.actions.has(action) ? [action] : []).map((name) => ({
      type,
      action: name,
    }))

  if (typeName === '*') {
    const targets = [...types.values()].flatMap(targetsOn)
    if (targets.length === 0 && action !== '*') {
      const actions = new Set([...types.values()].flatMap((type) => [...type.actions]))
      return {
        index: colon + 1,
        message: `unknown action ${quote(action)}: no type has it.${suggest(action, actions)}`,
      }
    }
    if (!ownedOnly) return targets
    const owned = targets.filter(({ type }) => type.owner)
    if (owned.length > 0) return owned
    return { index: 0, message: `the condition says "owner", but no type under ${quote(permission)} declares one.` }
  }

  const type = types.get(typeName)
  if (!type) return { index: 0, message: `unknown type ${quote(typeName)}.${suggest(typeName, types.keys())}` }
  const fault = action === '*' ? undefined : actionFault(type, action)
  if (fault) return { index: colon + 1, message: fault }
  if (ownedOnly && !type.owner) {
    return { index: 0, message: `the condition says "owner", but ${typeName} declares none. Add "owner" to that type.` }
  }
  return targetsOn(type)
}
