import { bytesOf, type Bytes } from '../../values/bytes.js'
import { pad, signOf, zeroPadding, type Directive } from './directive.js'
import { PRINTABLE, quote } from './format-text.js'

const BASES: Partial<Record<string, [base: number, prefix: string]>> = {
  v: [10, ''],
  d: [10, ''],
  b: [2, '0b'],
  o: [8, '0'],
  O: [8, '0'],
  x: [16, '0x'],
  X: [16, '0X'],
}

/** Undefined if the verb is not one for integers. */
export function formatInteger(value: bigint, directive: Directive): Bytes | undefined {
  const { verb, flags, precision } = directive
  if (verb === 'c') return pad(bytesOf(characterOf(value) ?? '\ufffd'), directive)
  if (verb === 'q') return pad(quote(bytesOf(characterOf(value) ?? '\ufffd'), "'", flags.includes('+')), directive)
  if (verb === 'U') return pad(codePointOf(value, directive), directive, false)
  const [base, prefix = ''] = BASES[verb] ?? []
  if (!base) return undefined
  if (precision === 0 && value === 0n) return pad('', directive, false)
  const sign = signOf(value < 0n, directive)
  const digits = digitsOf(value, base, verb).padStart(precision ?? zeroPadding(directive, sign), '0')
  const isPrefixed = flags.includes('#') && !(base === 8 && digits[0] === '0')
  return pad(sign + (verb === 'O' ? '0o' : '') + (isPrefixed ? prefix : '') + digits, directive, false)
}

/** Beyond 64 bits Go has another type, which takes `%s` and counts its prefix in the width. */
export function formatBigInteger(value: bigint, directive: Directive): Bytes {
  const { verb, flags, precision } = directive
  const [base, prefix = ''] = BASES[verb === 's' ? 'd' : verb] ?? []
  if (!base) return `%!${verb}(big.Int=${value})`
  const lead = signOf(value < 0n, directive) + (verb === 'O' ? '0o' : flags.includes('#') ? prefix : '')
  return pad(
    lead + digitsOf(value, base, verb).padStart(precision ?? zeroPadding(directive, lead), '0'),
    directive,
    false,
  )
}

function digitsOf(value: bigint, base: number, verb: string): string {
  const digits = (value < 0n ? -value : value).toString(base)
  return verb === 'X' ? digits.toUpperCase() : digits
}

function characterOf(value: bigint): string | undefined {
  return value >= 0n && value <= 0x10ffffn ? String.fromCodePoint(Number(value)) : undefined
}

function codePointOf(value: bigint, { flags, precision = 0 }: Directive): Bytes {
  const name = `U+${digitsOf(BigInt.asUintN(64, value), 16, 'X').padStart(Math.max(4, precision), '0')}`
  const character = characterOf(value) ?? ''
  return flags.includes('#') && PRINTABLE.test(character) ? `${name} '${bytesOf(character)}'` : name
}
