import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Faults } from '../files/faults.js'
import { readYamlFile, type Place } from '../files/yaml-file.js'
import { entriesInOrder } from '../files/yaml-values.js'
import { quote } from '../json/path-text.js'
import { validator } from '../json/schema.js'
import { LoadError } from '../load-error.js'
import { packagePath } from '../package-root.js'
import type { AttributeType } from './model.js'

export interface ResourceSource {
  actions?: string[]
  owner?: string
  tenant?: string
  within?: Record<string, string>
  hideWithout?: string
  attributes?: Record<string, AttributeType>
}

export interface RoleSource {
  permissions?: string[]
  inherits?: string[]
  aliases?: string[]
  crossTenant?: boolean
}

export interface RuleSource {
  allow?: string[]
  deny?: string[]
  roles?: string[]
  when?: string
  message?: string
  public?: boolean
  fields?: string[]
  obligations?: string[]
  exceptRoles?: string[]
  challenge?: string
}

interface Sections {
  subject: string | string[]
  resources: ResourceSource
  roles: RoleSource | null
  rules: RuleSource
}

export type Definitions<T> = Map<string, { source: T; place: Place }>
export type AccessSources = { [Section in keyof Sections]: Definitions<Sections[Section]> }
type AccessFile = { version: 1 } & { [Section in keyof Sections]: Record<string, Sections[Section]> | null }

const MAIN_FILE = 'access.yaml'
export const SCHEMA_PATH = packagePath('policies/access.schema.json')
const validate = validator(JSON.parse(readFileSync(SCHEMA_PATH, 'utf8')) as object, 'all', 'the file')

/** The names of a folder's files that end so, sorted. Hidden files are editors' and Kubernetes' own. */
export function filesEndingIn(folder: string, ending: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => name.endsWith(ending) && !name.startsWith('.'))
      .sort()
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException
    const cause = { ENOENT: 'does not exist. Make one with: gatewright init', ENOTDIR: 'is a file, not a folder.' }[
      code
    ]
    throw new LoadError([`The policy folder ${quote(folder)} ${cause ?? `cannot be read (${code}).`}`])
  }
}

/** Merges `access.yaml` and every `*.access.yaml`. Gives nothing if one cannot be parsed: its names would be missed. */
export function readAccessFiles(folder: string, faults: Faults): AccessSources | undefined {
  // A policy file that is skipped in silence could hold a deny rule.
  for (const name of filesEndingIn(folder, '.yml').filter((yml) => /(^|\.)(access|directory|test)\.yml$/.test(yml))) {
    faults.add(name, 1, 1, `this file would not be read. Rename it to ${name.replace(/yml$/, 'yaml')}.`)
  }
  if (!filesEndingIn(folder, MAIN_FILE).includes(MAIN_FILE)) {
    faults.addText(`The policy folder ${quote(folder)} has no ${MAIN_FILE}. Make one with: gatewright init`)
    return undefined
  }

  const merged: AccessSources = { subject: new Map(), resources: new Map(), roles: new Map(), rules: new Map() }
  let isWhole = true
  for (const name of [MAIN_FILE, ...filesEndingIn(folder, `.${MAIN_FILE}`)]) {
    const prepare = name === MAIN_FILE ? requireVersion : undefined
    const file = readYamlFile<AccessFile>(join(folder, name), { name, validate, faults, prepare })
    isWhole &&= file !== undefined
    if (!file) continue
    merge(merged.subject, file.value.subject, file.place.at('subject'))
    merge(merged.resources, file.value.resources, file.place.at('resources'))
    merge(merged.roles, file.value.roles, file.place.at('roles'))
    merge(merged.rules, file.value.rules, file.place.at('rules'))
  }
  return isWhole ? merged : undefined
}

function requireVersion(value: unknown, place: Place): unknown {
  if (!Object.hasOwn(value as object, 'version')) place.report('the file needs the line "version: 1".')
  return value
}

function merge<T>(into: Definitions<T>, section: Record<string, T> | null | undefined, place: Place): void {
  for (const [name, source] of entriesInOrder(section)) {
    const earlier = into.get(name)
    if (earlier) place.at(name).reportKey(`${quote(name)} is defined twice: it is also in ${earlier.place.file}.`)
    else if (name === '') place.at(name).reportKey('a name must not be empty.')
    else into.set(name, { source, place: place.at(name) })
  }
}
