import { own, type FilterOptions } from './columns.js'
import { FilterError } from './filter-error.js'
import { render } from './render.js'
import { and, or } from './sql/dialect.js'
import { LeafWriter } from './sql/leaf.js'
import { mysql } from './sql/mysql.js'
import { postgres } from './sql/postgres.js'
import { sqlite } from './sql/sqlite.js'
import type { Filter } from './types.js'

export interface SqlOptions extends FilterOptions {
  /** `mysql` serves MariaDB too. */
  dialect: 'postgres' | 'mysql' | 'sqlite'
  /** The table or alias to put before each column. */
  table?: string
  /** How many placeholders of your own come first: with 2, PostgreSQL's start at `$3`. */
  offset?: number
}

/**
 * Renders a filter as a condition for WHERE. Every value is a parameter, and the text is safe beside AND and OR.
 *
 * @example
 * const { text, values } = toSql(filter, { dialect: 'postgres', columns: { ownerId: 'owner_id' } })
 * await db.query(`SELECT * FROM documents WHERE ${text}`, values)
 */
export function toSql(filter: Filter, options: SqlOptions): { text: string; values: (string | number)[] } {
  const { dialect: name = '', table, offset = 0 } = (options as SqlOptions | undefined) ?? {}
  const dialect = own({ postgres, mysql, sqlite }, name)
  if (!dialect) throw new FilterError('invalid_option', '`dialect` must be "postgres", "mysql" or "sqlite".')
  if (!Number.isSafeInteger(offset) || offset < 0) {
    throw new FilterError('invalid_option', '`offset` must be a whole number, 0 or more.')
  }

  // A term may be folded away or used twice, so values are marked now and numbered last. No name holds a NUL.
  const bound: (string | number)[] = []
  const writer = new LeafWriter(dialect, (value) => `\0${bound.push(value) - 1}\0`, table)
  const term = render(filter, options, { and, or }, (column, test) => writer.write(column, test))
  if (typeof term === 'boolean') return { text: term ? '(1 = 1)' : '(1 = 0)', values: [] }

  const values: (string | number)[] = []
  const placeholders: (string | undefined)[] = []
  const text = term.replace(/\0(\d+)\0/g, (_, digits: string) => {
    const index = Number(digits)
    if (placeholders[index]) return placeholders[index]
    values.push(bound[index] as string | number)
    return (placeholders[index] = dialect.placeholder?.(offset + values.length)) ?? '?'
  })
  if (offset + values.length > dialect.maxValues) {
    const fault = `The filter needs ${values.length} parameters, and ${name} takes ${dialect.maxValues}.`
    throw new FilterError('filter_unsupported', `${fault} Assign roles on fewer, wider scopes, or use \`checkRows\`.`)
  }
  return { text: `(${text})`, values }
}
