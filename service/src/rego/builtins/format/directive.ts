import { runesOf, type Bytes } from '../../values/bytes.js'

/** One `%` directive of Go's `fmt`. */
export interface Directive {
  flags: string
  width: number
  precision: number | undefined
  verb: Bytes
}

export function pad(text: Bytes, { flags, width }: Directive, mayBeZeros = true): Bytes {
  const lacking = width > 0 ? width - runesOf(text).length : 0
  if (lacking <= 0) return text
  if (flags.includes('-')) return text + ' '.repeat(lacking)
  return (mayBeZeros && flags.includes('0') ? '0' : ' ').repeat(lacking) + text
}

export function signOf(isNegative: boolean, { flags }: Directive): string {
  if (isNegative) return '-'
  return ['+', ' '].find((flag) => flags.includes(flag)) ?? ''
}

/** How many digits fill the width, if the directive pads with zeros. */
export function zeroPadding({ flags, width }: Directive, taken: string): number {
  return flags.includes('0') && !flags.includes('-') ? width - taken.length : 0
}
