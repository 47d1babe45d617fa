// Reads the two things that `<` orders, decimals and RFC 3339 times, without rounding either.

export type Order = 'lt' | 'lte' | 'gt' | 'gte'

/** `units` × 10^`exponent`. A time is its seconds since the epoch. */
interface Decimal {
  units: bigint
  exponent: number
}

const DECIMAL = /^-?\d+(\.\d+)?$/
const RFC_3339 = /^(\d{4}-\d\d-\d\d)[Tt ](\d\d):(\d\d):(\d\d)(?:\.(\d{1,32}))?(?:[Zz]|([+-]\d\d:\d\d))$/

export function asDecimal(value: unknown): Decimal | undefined {
  const isDecimal = typeof value === 'string' ? value.length <= 64 && DECIMAL.test(value) : Number.isFinite(value)
  if (!isDecimal) return undefined
  const [digits = '', power = '0'] = String(value).split('e')
  const [whole = '', fraction = ''] = digits.split('.')
  return { units: BigInt(whole + fraction), exponent: Number(power) - fraction.length }
}

export function asTime(value: unknown): Decimal | undefined {
  const match = typeof value === 'string' ? RFC_3339.exec(value) : null
  if (!match) return undefined
  const [, day = '', hour = '', minute = '', second = '', fraction = '', zone = 'Z'] = match
  const start = Date.parse(`${day}T${hour}:${minute}:00${zone}`)
  // `Date` takes 24:00 and rolls 30 February over, and refuses a leap second.
  if (Number.isNaN(start) || hour > '23' || second > '60' || !new Date(day).toISOString().startsWith(day)) {
    return undefined
  }
  const seconds = BigInt(start / 1000 + Number(second))
  return { units: seconds * 10n ** BigInt(fraction.length) + BigInt(fraction), exponent: -fraction.length }
}

/** Rounds down to a whole number of 10^`exponent`. */
export function floorTo(decimal: Decimal, exponent: number): bigint {
  const scale = 10n ** BigInt(Math.abs(decimal.exponent - exponent))
  if (decimal.exponent >= exponent) return decimal.units * scale
  return decimal.units / scale - (decimal.units % scale < 0n ? 1n : 0n)
}

export function compare(a: Decimal, b: Decimal): number {
  const exponent = Math.min(a.exponent, b.exponent)
  return Math.sign(Number(floorTo(a, exponent) - floorTo(b, exponent)))
}
