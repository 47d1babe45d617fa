import { boundOf, isOrdered } from '../bounds.js'
import { needType, refuseTimeEquality, stringsFor, UUID } from '../columns.js'
import { unsupported } from '../filter-error.js'
import type { Test } from '../read-leaf.js'
import type { Term } from '../render.js'
import { asInteger, type Selection, type Subset } from '../selection.js'
import { isAmong, isNull, isPresent, on, or, type PrismaField, type Where } from './field.js'
import { isAmongNumbers, isOrderedTo, wholeNumbers } from './numbers.js'

const ANY_NUMBER = /^\s*[+-]?[\d_.]+(e[+-]?\d+)?\s*$/i
const ANY_UUID = /^(urn:uuid:)?\{?(-?[\da-f]){32}\}?$/i

export function whereOf(column: PrismaField, test: Test<PrismaField>): Term<Where> {
  switch (test.kind) {
    case 'value':
      if (column.type !== 'list') return isSelected(column, test.selection, test.given)
      return unsupported(column.field, 'Prisma tests a list only by its items. Use `in` or `overlaps`, or `toSql`.')
    case 'items':
      if (column.type === 'list') return hasItems(column, test.every, test.selection)
      return isSelected(column, { ...test.selection, null: test.every })
    case 'order': {
      const bound = boundOf(column, test.order, test.value, 3)
      if (!bound) return false
      if ('time' in bound) return on(column, { [bound.order]: new Date(bound.time) })
      return isOrderedTo(column, bound.order, bound.number)
    }
    case 'orderPair':
      if (!isOrdered(column) || !isOrdered(test.other) || column.type !== test.other.type) return false
      return on(column, { [test.order]: refTo(column, test.other) })
    case 'pair': {
      if (column.type === 'time') refuseTimeEquality(column)
      if (column.held === 'string') checkCollation(column)
      const equal = on(column, { equals: refTo(column, test.other) })
      return test.negated ? or({ NOT: equal }, isNull(column), isNull(test.other)) : equal
    }
  }
}

function isSelected(column: PrismaField, selection: Selection, given: unknown[] = []): Term<Where> {
  if (selection.others) return selection.null || isPresent(column)
  const ifNull = selection.null && isNull(column)
  const type = column.type ?? typeOfValues(column, given)
  if (type === 'boolean') return or(ifNull, ...selection.booleans.map((flag) => on(column, { equals: flag })))
  if (type === 'number') return or(ifNull, isAmongNumbers(column, selection.numbers))
  return or(ifNull, isAmong(column, textsFor(column, selection.strings), selection.strings.except))
}

/** With no type known, values go as they came: Prisma refuses one that is not of the field's type. */
function typeOfValues(column: PrismaField, given: unknown[]): string | undefined {
  const types = new Set(given.filter((value) => value !== null).map((value) => typeof value))
  if (types.size > 1) needType(column, 'it is compared with values of several types')
  return [...types][0]
}

function textsFor(column: PrismaField, strings: Subset<string>): string[] {
  const { values } = stringsFor(column, strings)
  if (values.length > 0) checkCollation(column)
  // A BigInt or Decimal field would read "025" as 25, and a @db.Uuid field takes a uuid in any spelling.
  const isLoose = (value: string): boolean =>
    (!column.type && ANY_NUMBER.test(value) && asInteger(value) === undefined) ||
    (ANY_UUID.test(value) && !UUID.test(value))
  if (!column.isStated && values.some(isLoose)) {
    unsupported(column.field, 'Prisma may read the value as a number or a uuid. Give the `type` in `columns`.')
  }
  return values
}

/** Prisma's lists hold no null, and it reads a null column as an empty list. */
function hasItems(column: PrismaField, every: boolean, { strings, numbers }: Selection): Term<Where> {
  const isText = column.held === 'string'
  if (!isText && !column.ref?.typeName?.endsWith('Int')) {
    unsupported(column.field, 'a list must be a String[], Int[] or BigInt[], shown by the option `fields`.')
  }
  const values = isText ? textsFor({ ...column, type: 'string' }, strings) : wholeNumbers(column, numbers.values)
  const some = values.length > 0 && on(column, { hasSome: values })
  if (!every) return some
  if ((isText ? strings : numbers).except) return !some || or({ NOT: some }, on(column, { equals: null }))
  if (some) unsupported(column.field, 'Prisma cannot compare a list of strings with a boolean. Compare it with text.')
  return or(on(column, { isEmpty: true }), on(column, { equals: null }))
}

function refTo({ field, type, held, ref }: PrismaField, other: PrismaField): unknown {
  if (!type || !held || type === 'list' || type !== other.type || ref?.typeName !== other.ref?.typeName) {
    unsupported(field, 'Prisma compares two fields only of one scalar type, shown by the option `fields`.')
  }
  return other.ref
}

function checkCollation({ field, comparesText }: PrismaField): void {
  if (comparesText) return
  const advice = 'Use `toSql`, or give the columns a binary collation and set `binaryCollation: true`.'
  unsupported(field, `this database ignores letter case, and Prisma cannot ask it not to. ${advice}`)
}
