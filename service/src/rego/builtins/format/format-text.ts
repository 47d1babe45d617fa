import { bufferOf, isText, runesOf, textOf, type Bytes } from '../../values/bytes.js'
import { pad, type Directive } from './directive.js'

export const PRINTABLE = /[\p{L}\p{M}\p{N}\p{P}\p{S} ]/u
const ESCAPES = '\x07\b\f\n\r\t\v\\'

/** Undefined if the verb is not one for strings. */
export function formatText(text: Bytes, directive: Directive, isGoSyntax: boolean): Bytes | undefined {
  const { verb, flags, precision } = directive
  if (verb === 'x' || verb === 'X') return pad(hexOf(text.slice(0, precision), directive), directive)
  const shown = precision === undefined ? text : runesOf(text).slice(0, precision).join('')
  if (verb === 's' || (verb === 'v' && !isGoSyntax)) return pad(shown, directive)
  if (verb !== 'q' && verb !== 'v') return undefined
  // eslint-disable-next-line no-control-regex
  const isRaw = flags.includes('#') && isText(shown) && !/[\0-\x08\n-\x1f`\x7f]|\xef\xbb\xbf/.test(shown)
  return pad(isRaw ? `\`${shown}\`` : quote(shown, '"', flags.includes('+')), directive)
}

/** A Go string or character literal. */
export function quote(text: Bytes, mark = '"', isAsciiOnly = false): Bytes {
  const runes = runesOf(text).map((rune) => {
    if (rune === mark) return `\\${mark}`
    if (ESCAPES.includes(rune)) return `\\${'abfnrtv\\'.charAt(ESCAPES.indexOf(rune))}`
    if (rune.length === 1) return rune >= ' ' && rune <= '~' ? rune : `\\x${bufferOf(rune).toString('hex')}`
    if (!isAsciiOnly && PRINTABLE.test(textOf(rune))) return rune
    const hex = (textOf(rune).codePointAt(0) ?? 0).toString(16)
    return hex.length > 4 ? `\\U${hex.padStart(8, '0')}` : `\\u${hex.padStart(4, '0')}`
  })
  return mark + runes.join('') + mark
}

function hexOf(bytes: Bytes, { flags, verb }: Directive): Bytes {
  const hex = bufferOf(bytes).toString('hex')
  const groups = hex.match(flags.includes(' ') ? /../g : /.+/g) ?? []
  const text = groups.map((group) => (flags.includes('#') ? `0x${group}` : group)).join(' ')
  return verb === 'X' ? text.toUpperCase() : text
}
