import { FilterError, unsupported } from './filter-error.js'
import { asTime } from './order.js'
import { storable, type Subset } from './selection.js'
import type { AttributeType, Field, Filter } from './types.js'

/** `number` is any numeric column, 64-bit integers too. */
export type ColumnType = AttributeType | 'uuid'

export interface ColumnOptions {
  /** The attribute's own name unless given. */
  name?: string
  /** What the column holds. It overrides the type that the policy declares. */
  type?: ColumnType
  /** For SQL: the table or alias that has this column. */
  table?: string
  /** For Prisma, which refuses to test a required field for null: `false` marks one. */
  nullable?: boolean
}

export interface FilterOptions {
  /** Where each attribute is stored. A string is the name. A nested attribute's key has dots: `address.city`. */
  columns?: Record<string, string | ColumnOptions>
  /** You will pass the selected rows through `checkRows`. Without it, a filter with `exact: false` is refused. */
  willCheckRows?: boolean
}

export interface Column extends ColumnOptions {
  /** The attribute, for messages. */
  field: string
  /** The caller gave the type, so it is the column's and not only the attribute's. */
  isStated: boolean
  /** The steps to the attribute. */
  path: string[]
}

const TYPES: unknown[] = [undefined, 'string', 'number', 'boolean', 'time', 'list', 'uuid']
const KEYS = ['name', 'type', 'table', 'nullable']
export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/

export function columnOf({ field, path = [field] }: Field, filter: Filter, { columns }: FilterOptions): Column {
  const entry = own(columns, field) ?? {}
  const given = typeof entry === 'string' ? { name: entry } : entry
  const declared = own(filter.types, field)
  if (!TYPES.includes(declared)) throw new FilterError('filter_invalid', 'The filter has an unknown attribute type.')
  if (typeof given !== 'object' || !TYPES.includes(given.type) || Object.keys(given).some((k) => !KEYS.includes(k))) {
    const shape = `a name, or { ${KEYS.join(', ')} } with a type of ${TYPES.slice(1).join(', ')}`
    throw new FilterError('invalid_option', `columns[${JSON.stringify(field)}] must be ${shape}.`)
  }
  return { ...given, field, path, type: given.type ?? declared, isStated: given.type !== undefined }
}

/** The name of a column in a flat table. */
export function flatName({ name, field, path }: Column): string {
  if (name === undefined && path.length > 1) unsupported(field, 'it is nested. Name a column for it in `columns`.')
  return name ?? field
}

export function needType({ field }: Column, because: string): never {
  const advice = 'Declare it under `attributes` in the policy, or give its `type` in `columns`.'
  return unsupported(field, `${because}, and its type is not known. ${advice}`)
}

/** Keeps the strings that the column can spell. A database would read `A0EE…` as the uuid `a0ee…`; `==` does not. */
export function stringsFor(column: Column, strings: Subset<string>): Subset<string> {
  if (column.type === 'uuid') return storable(strings, (value) => UUID.test(value))
  if (column.type !== undefined && column.type !== 'time') return strings
  if (strings.values.some(asTime)) {
    if (!column.type) needType(column, 'it is compared with a time')
    refuseTimeEquality(column)
  }
  return column.type ? { ...strings, values: [] } : strings
}

export function refuseTimeEquality({ field }: Column): never {
  return unsupported(field, '== compares the spelling of times, which a time column does not keep. Use <= and >=.')
}

export function own<T>(record: Record<string, T> | null | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined
}
