import { FilterError } from './filter-error.js'
import type { Order } from './order.js'
import { differentFrom, equalTo, type Selection } from './selection.js'
import type { Field } from './types.js'

/** What a leaf asks of its attribute. The wire format's operators come down to these five. */
export type Test<F> =
  /** `given` are the values as they came. An absent attribute passes only with `orAbsent`. */
  | { kind: 'value'; selection: Selection; given?: unknown[]; orAbsent?: boolean }
  /** Read as a list, some or every item is in the selection. */
  | { kind: 'items'; every: boolean; selection: Selection }
  | { kind: 'order'; order: Order; value: number | string }
  | { kind: 'orderPair'; order: Order; other: F }
  /** Some pair is equal or, with `negated`, every pair differs. `lists` says which sides are read as lists. */
  | { kind: 'pair'; negated: boolean; lists: [boolean, boolean]; other: F }

export function invalid(fault: string): never {
  throw new FilterError('filter_invalid', `The filter is malformed: ${fault}.`)
}

export function readField({ field, path }: Record<string, unknown>): Field {
  if (typeof field !== 'string') invalid('a comparison names no field')
  if (path === undefined) return { field }
  if (!Array.isArray(path) || path.length === 0 || !path.every(isText) || path.join('.') !== field) {
    invalid(`the path of ${JSON.stringify(field)} does not spell it`)
  }
  return { field, path }
}

export function readTest<F>(
  { field, operator, value }: Record<string, unknown>,
  resolve: (field: Field) => F,
): Test<F> {
  const isField = typeof value === 'object' && value !== null && !Array.isArray(value)
  const other = (): F => resolve(readField(value as Record<string, unknown>))
  const negated = operator === 'ne' || operator === 'nin' || operator === 'hasNone'
  const select = negated ? differentFrom : equalTo

  switch (operator) {
    case 'eq':
    case 'ne':
      if (isField) return { kind: 'pair', negated, lists: [false, false], other: other() }
      if (isScalarOrNull(value)) return { kind: 'value', selection: select([value]), given: [value] }
      break
    case 'in':
    case 'nin':
      if (isField) return { kind: 'pair', negated, lists: [false, true], other: other() }
      if (Array.isArray(value) && value.every(isScalar))
        return { kind: 'value', selection: select(value), given: value }
      break
    case 'hasSome':
    case 'hasNone':
      if (isField) return { kind: 'pair', negated, lists: [true, true], other: other() }
      if (Array.isArray(value) && value.every(isScalarOrNull)) {
        return { kind: 'items', every: negated, selection: select(value) }
      }
      break
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      if (isField) return { kind: 'orderPair', order: operator, other: other() }
      if (isText(value) || isNumber(value)) return { kind: 'order', order: operator, value }
      break
    case 'exists':
      if (typeof value !== 'boolean') break
      return { kind: 'value', selection: (value ? differentFrom : equalTo)([null]), orAbsent: !value }
    case 'isEmpty':
      if (value === true) return { kind: 'items', every: true, selection: equalTo([null]) }
      break
    default:
      invalid(`the operator ${JSON.stringify(operator)} is unknown. The service may be newer than this SDK`)
  }
  return invalid(`the value of "${operator}" on ${JSON.stringify(field)} is of the wrong kind`)
}

// A driver would send a lone surrogate as U+FFFD, which is another string.
const isText = (value: unknown): value is string => typeof value === 'string' && !/\p{Surrogate}/u.test(value)
const isNumber = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER
const isScalar = (value: unknown): boolean => isText(value) || isNumber(value) || typeof value === 'boolean'
const isScalarOrNull = (value: unknown): boolean => value === null || isScalar(value)
