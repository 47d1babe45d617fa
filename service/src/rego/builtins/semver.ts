import { compare, type Value } from '../values/value.js'
import { number, reject, type Builtins } from './builtin.js'

const VERSION = /^v?(\d+)\.(\d+)\.(\d+)(?:-([\da-zA-Z.-]+))?(?:\+([\da-zA-Z.-]+))?$/
const MAX_PART = 2n ** 63n - 1n

export const builtins: Builtins = {
  'semver.is_valid': (version) => precedenceOf(version) !== undefined,
  'semver.compare': (a, b) => number(Math.sign(compare(precedenceOf(a) ?? reject(), precedenceOf(b) ?? reject()))),
}

/** A list that Rego orders as Semantic Versioning 2.0 orders the version: numbers before words, a release last. */
function precedenceOf(version: Value): Value[] | undefined {
  const match = typeof version === 'string' && VERSION.exec(version)
  if (!match) return undefined
  const core = match.slice(1, 4)
  const preRelease = match[4]?.split('.') ?? []
  if ([...core, ...preRelease].some((part) => /^(0\d+)?$/.test(part))) return undefined
  if (match[5]?.split('.').includes('') || core.some((part) => BigInt(part) > MAX_PART)) return undefined
  const identifiers = preRelease.map((part) => (/^\d+$/.test(part) ? number(part) : part))
  return [...core.map(number), preRelease.length === 0, identifiers]
}
