import { columnOf, own, type Column, type ColumnType, type FilterOptions } from './columns.js'
import { FilterError } from './filter-error.js'
import { and, or, whereOf, type FieldRef, type Model } from './prisma-leaf.js'
import { render } from './render.js'
import type { Filter } from './types.js'

export interface PrismaOptions extends FilterOptions {
  /** As in your schema's `datasource`. */
  provider: 'postgresql' | 'cockroachdb' | 'sqlite' | 'mysql' | 'sqlserver'
  /** The model's `prisma.document.fields`. It gives each field's type, and lets two fields be compared. */
  fields?: object
  /** For MySQL and SQL Server: the text columns have a collation that minds case, accents and trailing spaces. */
  binaryCollation?: boolean
}

const IS_EXACT: Record<string, boolean> = {
  postgresql: true,
  cockroachdb: true,
  sqlite: true,
  mysql: false,
  sqlserver: false,
}
const TYPES: Record<string, ColumnType> = {
  String: 'string',
  Int: 'number',
  BigInt: 'number',
  Float: 'number',
  Decimal: 'number',
  Boolean: 'boolean',
  DateTime: 'time',
}

/**
 * Renders a filter as a Prisma `where`.
 *
 * @example
 * const where = toPrisma(filter, { provider: 'postgresql', fields: prisma.document.fields })
 * await prisma.document.findMany({ where: { AND: [where, { archived: false }] } })
 */
export function toPrisma(filter: Filter, options: PrismaOptions): Record<string, unknown> {
  const { provider = '', fields, binaryCollation } = (options as PrismaOptions | undefined) ?? {}
  const isExact = own(IS_EXACT, provider)
  if (isExact === undefined) {
    throw new FilterError('invalid_option', `\`provider\` must be one of ${Object.keys(IS_EXACT).join(', ')}.`)
  }
  const model: Model = {
    comparesText: isExact || binaryCollation === true,
    refOf: ({ name, field }) => (fields as Record<string, FieldRef | undefined> | undefined)?.[name ?? field],
    typeOf: (ref) => own(TYPES, ref?.typeName ?? ''),
  }
  const typed = (column: Column): Column => {
    const ref = model.refOf(column)
    return column.isStated ? column : { ...column, type: ref?.isList ? 'list' : (model.typeOf(ref) ?? column.type) }
  }

  const term = render(filter, options, { and, or }, (column, test) =>
    whereOf(typed(column), 'other' in test ? { ...test, other: typed(test.other) } : test, model),
  )
  if (typeof term !== 'boolean') return term
  // Prisma drops an empty OR that is nested in an AND, and an empty object that is nested in an OR.
  const { name = 'id' } = columnOf({ field: 'id' }, filter, options)
  return term ? {} : { [name]: { in: [] } }
}
