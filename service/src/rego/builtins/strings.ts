import { runesOf, type Bytes } from '../values/bytes.js'
import type { Value } from '../values/value.js'
import { asInt64, asString, asStrings, number, reject, type Builtins } from './builtin.js'

export const builtins: Builtins = {
  'glob.quote_meta': (pattern) => asString(pattern).replace(/[*?\\[\]{}]/g, '\\$&'),
  'strings.any_prefix_match': (search, base) => anyPair(search, base, (text, start) => text.startsWith(start)),
  'strings.any_suffix_match': (search, base) => anyPair(search, base, (text, end) => text.endsWith(end)),

  'strings.count'(search, substring) {
    const [text, part] = [asString(search), asString(substring)]
    return number(part === '' ? runesOf(text).length + 1 : text.split(part).length - 1)
  },

  'strings.split_n'(text, delimiter, wanted) {
    const parts = delimiter === '' ? runesOf(asString(text)) : asString(text).split(asString(delimiter))
    const count = Number(asInt64(wanted))
    return count < 0 ? parts.slice(count) : parts.slice(0, count)
  },

  indexof_n(haystack, needle) {
    const [text, part] = [asString(haystack), asString(needle) || reject()]
    const indexes = []
    let offset = 0
    for (const [index, rune] of runesOf(text).entries()) {
      if (text.startsWith(part, offset)) indexes.push(number(index))
      offset += rune.length
    }
    return indexes
  },
}

function anyPair(search: Value, base: Value, matches: (text: Bytes, part: Bytes) => boolean): boolean {
  const parts = asStrings(base)
  return asStrings(search).some((text) => parts.some((part) => matches(text, part)))
}
