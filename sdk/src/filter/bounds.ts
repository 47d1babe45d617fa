// Turns the right side of `<` into a value of the column's own type.
import { needType, type Column } from './columns.js'
import { unsupported } from './filter-error.js'
import { asDecimal, asTime, compare, floorTo, type Order } from './order.js'
import { fits64Bits } from './selection.js'

type Bound = { order: Order } & ({ number: number | bigint } | { time: string })

/**
 * False where no row of that column can be ordered against the value. A time is given in UTC, to the `digits`
 * of a second that the target stores.
 */
export function boundOf(column: Column, order: Order, value: number | string, digits: 3 | 6): Bound | false {
  const decimal = asDecimal(value)
  const time = asTime(value)
  if (!(decimal ?? time) || !isOrdered(column)) return false

  if (column.type === 'number' && decimal) {
    const nearest = Number(value)
    const spelt = Math.abs(nearest) <= Number.MAX_SAFE_INTEGER && asDecimal(nearest)
    if (spelt && compare(spelt, decimal) === 0) return { order, number: nearest }
    const whole = floorTo(decimal, 0)
    if (fits64Bits(whole) && compare({ units: whole, exponent: 0 }, decimal) === 0) return { order, number: whole }
    return unsupported(column.field, 'it is ordered against a number beyond 64 bits. Round that number at its source.')
  }
  if (column.type !== 'time' || !time) return false

  const units = floorTo(time, -digits)
  const seconds = floorTo(time, 0)
  const whole = new Date(Number(seconds) * 1000).toISOString()
  if (!/^(?!0000)\d{4}-/.test(whole)) {
    unsupported(column.field, 'it is ordered against a time outside the years 1 to 9999. Use a nearer time.')
  }
  const fraction = String(units - seconds * 10n ** BigInt(digits)).padStart(digits, '0')
  // No stored time lies between the rounded bound and the true one.
  const isRounded = compare({ units, exponent: -digits }, time) !== 0
  const rounded = order.startsWith('lt') ? 'lte' : 'gt'
  return { order: isRounded ? rounded : order, time: `${whole.slice(0, 20)}${fraction}Z` }
}

/** Text is refused: the policy orders those strings that spell a number or a time, and no query can tell which do. */
export function isOrdered(column: Column): boolean {
  if (!column.type) needType(column, 'it is compared with <, <=, > or >=')
  if (column.type === 'string' || column.type === 'list') {
    unsupported(column.field, `a ${column.type} column has no order. Store it as a number or a time, and say so.`)
  }
  return column.type === 'number' || column.type === 'time'
}
