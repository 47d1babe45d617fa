import { own, type Column, type FilterOptions } from './columns.js'
import { asDecimal, asTime, compare, type Order } from './order.js'
import type { Test } from './read-leaf.js'
import { logicOf, render } from './render.js'
import { differentFrom, equalTo, type Selection, type Subset } from './selection.js'
import type { Filter } from './types.js'

type Predicate = (row: object) => boolean

const SIGNS: Record<Order, number[]> = { lt: [-1], lte: [-1, 0], gt: [1], gte: [0, 1] }

/**
 * Renders a filter as a function of a row: an object with `id` and the attributes. A value counts as the JSON
 * that `authorize` would be sent, so a `Date` is a time and `undefined` is absent.
 *
 * @example
 * const visible = documents.filter(toPredicate(filter))
 */
export function toPredicate(filter: Filter, options: FilterOptions = {}): (row: object) => boolean {
  const logic = logicOf<Predicate>(
    (operator, terms) => (row) => terms[operator === 'and' ? 'every' : 'some']((term) => term(row)),
  )
  const term = render(filter, options, logic, (column, test) => {
    const passes = checkOf(test)
    return (row: object) => {
      const value = valueAt(row, column)
      return value === undefined ? test.kind === 'value' && test.orAbsent === true : passes(value, row)
    }
  })
  return typeof term === 'boolean' ? () => term : term
}

function checkOf(test: Test<Column>): (value: unknown, row: object) => boolean {
  switch (test.kind) {
    case 'value':
      return memberOf(test.selection)
    case 'items': {
      const isMember = memberOf(test.selection)
      return (value) => itemsOf(value)[test.every ? 'every' : 'some'](isMember)
    }
    case 'order':
      return (value) => isOrdered(value, test.order, test.value)
    case 'orderPair':
      return (value, row) => isOrdered(value, test.order, valueAt(row, test.other))
    case 'pair':
      return (value, row) => {
        const other = valueAt(row, test.other)
        if (other === undefined) return false
        const left = test.lists[0] ? itemsOf(value) : [value]
        const right = (test.lists[1] ? itemsOf(other) : [other]).filter((item) => item !== null)
        return test.negated ? left.every(memberOf(differentFrom(right))) : left.some(memberOf(equalTo(right)))
      }
  }
}

function memberOf(selection: Selection): (value: unknown) => boolean {
  const hasString = lookupOf(selection.strings)
  const hasNumber = lookupOf(selection.numbers)
  return (value) => {
    if (typeof value === 'string') return hasString(value)
    if (typeof value === 'number') return hasNumber(value)
    if (typeof value === 'boolean') return selection.booleans.includes(value)
    return value === null ? selection.null : selection.others
  }
}

function lookupOf<T>({ except, values }: Subset<T>): (value: T) => boolean {
  const listed = new Set(values)
  return (value) => listed.has(value) !== except
}

function isOrdered(left: unknown, order: Order, right: unknown): boolean {
  return [asDecimal, asTime].some((read) => {
    const [a, b] = [read(left), read(right)]
    return a && b && SIGNS[order].includes(compare(a, b))
  })
}

function valueAt(row: object, { name, path }: Column): unknown {
  return (name === undefined ? path : [name]).reduce((value, step) => {
    const isObject = typeof value === 'object' && !Array.isArray(value)
    return isObject ? asJson(own(value as Record<string, unknown> | null, step)) : undefined
  }, asJson(row))
}

function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return Array.from(value, (item) => asJson(item) ?? null)
  return value === null ? [] : [value]
}

function asJson(given: unknown): unknown {
  const source = given as { toJSON?: unknown } | null | undefined
  const value = typeof source?.toJSON === 'function' ? (source as { toJSON(): unknown }).toJSON() : given
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'number' && !Number.isFinite(value)) return null
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : value
}
