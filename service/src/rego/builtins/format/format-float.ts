import { RegoNumber } from '../../values/number.js'
import { pad, signOf, zeroPadding, type Directive } from './directive.js'

/** The value is 0.`digits` times ten to the `point`. */
interface Decimal {
  digits: string
  point: number
}

/** Undefined if the verb is not one for floats. */
export function formatFloat(value: number, directive: Directive): string | undefined {
  const { verb, flags, precision } = directive
  if (!/^[vbeEfFgGxX]$/.test(verb)) return undefined
  let text = magnitudeText(Math.abs(value), verb.toLowerCase(), precision)
  if (flags.includes('#') && verb !== 'b') text = withPoint(text, /[vgGx]/.test(verb) ? (precision ?? 6) : 0)
  if (/[EGX]/.test(verb)) text = text.toUpperCase()
  const sign = signOf(value < 0 || Object.is(value, -0), directive)
  return pad(sign + text.padStart(zeroPadding(directive, sign), '0'), directive, false)
}

function magnitudeText(value: number, verb: string, precision: number | undefined): string {
  const [mantissa, exponent] = binaryOf(value)
  if (verb === 'b') return `${mantissa}p${exponentText(exponent, 1)}`
  if (verb === 'x') return hexText(mantissa, exponent, precision)
  // JavaScript rounds a tie away from zero and stops at 100 digits. Go works on the exact decimal.
  const exact = (): Decimal =>
    new RegoNumber(exponent < 0 ? `${mantissa * 5n ** BigInt(-exponent)}e${exponent}` : mantissa << BigInt(exponent))
      .parts
  const decimals = precision ?? 6
  if (verb === 'e') return scientific(rounded(exact(), decimals + 1), decimals)
  if (verb === 'f') return fixed(rounded(exact(), exact().point + decimals), decimals)

  const decimal = precision === undefined ? new RegoNumber(value).parts : rounded(exact(), precision || 1)
  const { digits, point } = decimal
  const isScientific = digits !== '' && (point < -3 || point > (decimals || 1))
  return isScientific ? scientific(decimal, digits.length - 1) : fixed(decimal, Math.max(0, digits.length - point))
}

function binaryOf(value: number): [mantissa: bigint, exponent: number] {
  const bits = new BigUint64Array(Float64Array.of(value).buffer)[0] ?? 0n
  const [biased, fraction] = [Number(bits >> 52n), BigInt.asUintN(52, bits)]
  return biased === 0 ? [fraction, -1074] : [fraction + (1n << 52n), biased - 1075]
}

function divideToEven(value: bigint, divisor: bigint): bigint {
  const [quotient, twiceRest] = [value / divisor, (value % divisor) * 2n]
  return twiceRest > divisor || (twiceRest === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient
}

function rounded({ digits, point }: Decimal, count: number): Decimal {
  if (count >= digits.length) return { digits, point }
  return new RegoNumber(`${divideToEven(BigInt(digits), 10n ** BigInt(digits.length - count))}e${point - count}`).parts
}

function fixed({ digits, point }: Decimal, decimals: number): string {
  const wholeDigits = Math.max(1, point)
  const all = ('0'.repeat(wholeDigits - point) + digits).padEnd(wholeDigits + decimals, '0')
  return all.slice(0, wholeDigits) + (decimals > 0 ? `.${all.slice(wholeDigits)}` : '')
}

function scientific({ digits, point }: Decimal, decimals: number): string {
  return `${fixed({ digits, point: 1 }, decimals)}e${exponentText(digits ? point - 1 : 0, 2)}`
}

function hexText(mantissa: bigint, exponent: number, precision: number | undefined): string {
  const bits = mantissa.toString(2).length
  let power = mantissa === 0n ? 0 : exponent + bits - 1
  let digits = divideToEven(mantissa << BigInt(4 * Math.min(precision ?? 13, 13)), 1n << BigInt(bits - 1)).toString(16)
  if (digits[0] === '2') [digits, power] = ['1', power + 1]
  const fraction = digits
    .slice(1)
    .replace(/0+$/, '')
    .padEnd(precision ?? 0, '0')
  return `0x${digits.charAt(0)}${fraction && '.'}${fraction}p${exponentText(power, 2)}`
}

function exponentText(exponent: number, width: number): string {
  return (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(width, '0')
}

/** The `#` flag keeps the point, and the zeros up to this many significant digits. */
function withPoint(text: string, significant: number): string {
  const tailAt = text.search(text.startsWith('0x') ? /p/ : /e|$/)
  const number = text.slice(0, tailAt)
  const shown = number === '0' ? 1 : number.replace('.', '').replace(/^0+/, '').length
  return number + (number.includes('.') ? '' : '.') + '0'.repeat(Math.max(0, significant - shown)) + text.slice(tailAt)
}
