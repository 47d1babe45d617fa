import { boundOf, isOrdered } from './bounds.js'
import { flatName, needType, refuseTimeEquality, stringsFor, type Column, type ColumnType } from './columns.js'
import { unsupported } from './filter-error.js'
import type { Order } from './order.js'
import type { Test } from './read-leaf.js'
import { logicOf, type Term } from './render.js'
import { asInteger, fits64Bits, storable, type Selection, type Subset } from './selection.js'

type Where = Record<string, unknown>

export interface FieldRef {
  typeName?: string
  isList?: boolean
}

export interface Model {
  /** The database compares text exactly. */
  comparesText: boolean
  refOf(column: Column): FieldRef | undefined
  typeOf(ref: FieldRef | undefined): ColumnType | undefined
}

export const { and, or } = logicOf<Where>((operator, terms) => ({ [operator.toUpperCase()]: terms }))

export function whereOf(column: Column, test: Test<Column>, model: Model): Term<Where> {
  switch (test.kind) {
    case 'value':
      if (column.type === 'list')
        unsupported(column.field, 'Prisma compares a list only by its items. Use `in` or `overlaps`.')
      return isSelected(column, test.selection, model, test.given)
    case 'items':
      if (!column.type) needType(column, 'it is read as a list')
      if (column.type === 'list') return hasItems(column, test.every, test.selection, model)
      return isSelected(column, { ...test.selection, null: test.every }, model)
    case 'order': {
      const bound = boundOf(column, test.order, test.value, 3)
      if (!bound) return false
      return 'time' in bound
        ? on(column, { [bound.order]: new Date(bound.time) })
        : isNumber(column, bound.order, bound.number)
    }
    case 'orderPair':
      if (!isOrdered(column) || !isOrdered(test.other) || column.type !== test.other.type) return false
      return on(column, { [test.order]: refTo(column, test.other, model) })
    case 'pair': {
      if (column.type === 'time') refuseTimeEquality(column)
      if (column.type === 'string' || column.type === 'uuid') checkCollation(column, model)
      const equal = on(column, { equals: refTo(column, test.other, model) })
      return test.negated ? or({ NOT: equal }, isNull(column), isNull(test.other)) : equal
    }
  }
}

function isSelected(column: Column, selection: Selection, model: Model, given: unknown[] = []): Term<Where> {
  const isPresent = isNull(column) === false || on(column, { not: null })
  if (selection.others) return selection.null || isPresent
  const among = ({ except, values }: Subset<unknown>): Term<Where> =>
    values.length > 0 ? on(column, { [except ? 'notIn' : 'in']: values }) : except && isPresent
  const ifNull = selection.null && isNull(column)

  switch (column.type ?? guessType(column, given)) {
    case 'boolean':
      return or(ifNull, ...selection.booleans.map((flag) => on(column, { equals: flag })))
    case 'number': {
      const { except, values } = selection.numbers
      const fractions = values.filter(isFraction)
      const whole = among({ except, values: values.filter((value) => !isFraction(value) && fits64Bits(value)) })
      if (!except)
        return or(ifNull, whole, ...fractions.map((n) => and(isNumber(column, 'gte', n), isNumber(column, 'lte', n))))
      return or(ifNull, and(whole, ...fractions.map((n) => or(isNumber(column, 'lt', n), isNumber(column, 'gt', n)))))
    }
    default:
      return or(ifNull, among(textsFor(column, selection.strings, model)))
  }
}

/** With no type known, values go as they came: Prisma refuses one that is not of the field's type. */
function guessType(column: Column, given: unknown[]): string | undefined {
  const types = new Set(given.filter((value) => value !== null).map((value) => typeof value))
  if (types.size > 1) needType(column, 'it is compared with values of several types')
  return [...types][0]
}

function textsFor(column: Column, all: Subset<string>, model: Model): Subset<string> {
  const strings = stringsFor(column, all)
  if (strings.values.length > 0) checkCollation(column, model)
  // A BigInt or Decimal field would read "025" as 25, and a @db.Uuid field takes a uuid in any spelling.
  const isLoose = (value: string): boolean =>
    (!column.type && /^\s*[+-]?[\d_.]+(e[+-]?\d+)?\s*$/i.test(value) && asInteger(value) === undefined) ||
    (/^(urn:uuid:)?\{?(-?[\da-f]){32}\}?$/i.test(value) &&
      stringsFor({ ...column, type: 'uuid' }, { except: false, values: [value] }).values.length === 0)
  if (!column.isStated && strings.values.some(isLoose)) {
    unsupported(column.field, 'Prisma may read the value as a number or a uuid. Give the `type` in `columns`.')
  }
  return strings
}

function hasItems(column: Column, every: boolean, selection: Selection, model: Model): Term<Where> {
  const ref = model.refOf(column)
  const type = model.typeOf(ref)
  if (!ref?.isList || (type !== 'string' && ref.typeName !== 'Int' && ref.typeName !== 'BigInt')) {
    unsupported(column.field, 'a list must be a String[], Int[] or BigInt[], shown by the option `fields`.')
  }
  // Prisma's lists hold no null, and it reads a null column as an empty list.
  const { except, values }: Subset<unknown> =
    type === 'string'
      ? textsFor({ ...column, type }, selection.strings, model)
      : storable(selection.numbers, (value) => !isFraction(value) && fits64Bits(value))
  const some = values.length > 0 && on(column, { hasSome: values })
  if (!every) return some
  if (except) return some ? or({ NOT: some }, on(column, { equals: null })) : true
  if (some) unsupported(column.field, 'Prisma cannot compare a list of strings with a boolean. Compare it with text.')
  return or(on(column, { isEmpty: true }), on(column, { equals: null }))
}

/** Prisma cuts the fraction off for an Int field. Whole bounds on both sides leave that nothing to change. */
function isNumber(column: Column, order: Order, value: number | bigint): Term<Where> {
  const test = on(column, { [order]: value })
  if (!isFraction(value)) return test
  const [below, above] = [Math.floor(value), Math.ceil(value)]
  return order.startsWith('lt')
    ? or(on(column, { lte: below }), and(test, on(column, { lt: above })))
    : or(on(column, { gte: above }), and(test, on(column, { gt: below })))
}

function refTo(column: Column, other: Column, model: Model): FieldRef {
  const [left, right] = [model.refOf(column), model.refOf(other)]
  if (!model.typeOf(left) || left?.isList || !right || right.isList || left?.typeName !== right.typeName) {
    unsupported(column.field, 'Prisma compares two fields only of one scalar type, given in the option `fields`.')
  }
  return right
}

function checkCollation({ field }: Column, model: Model): void {
  if (model.comparesText) return
  const advice = 'Use `toSql`, or give the columns a binary collation and set `binaryCollation: true`.'
  unsupported(field, `this database ignores letter case, and Prisma cannot ask it not to. ${advice}`)
}

function isNull(column: Column): Term<Where> {
  return (column.nullable ?? column.field !== 'id') && on(column, { equals: null })
}

function isFraction(value: number | bigint): value is number {
  return typeof value === 'number' && !Number.isInteger(value)
}

function on(column: Column, operators: Where): Where {
  const name = flatName(column)
  if (['AND', 'OR', 'NOT'].includes(name)) unsupported(column.field, 'Prisma reserves that name. Map it in `columns`.')
  return { [name]: operators }
}
