import fc from 'fast-check'

export const pick = fc.constantFrom
export const args = fc.tuple
export const listOf = (item, maxLength = 4, minLength = 0) => fc.array(item, { minLength, maxLength })
export const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(''))
export const textOf = (pieces, maxLength = 6, minLength = 0) =>
  listOf(pick(...pieces), maxLength, minLength).map((all) => all.join(''))
export const between = (min, max) => fc.noBias(fc.integer({ min, max }))
export const mostly = (usual, ...rare) => fc.oneof({ arbitrary: usual, weight: 6 * rare.length }, ...rare)

// JSON cannot say these three. The test's policy turns the last two into what they stand for.
export const spelled = (number) => ({ $number: number })
export const setOf = (item, maxLength) => listOf(item, maxLength).map(($set) => ({ $set }))
export const binary = fc.uint8Array({ maxLength: 6 }).map((bytes) => ({ $hex: Buffer.from(bytes).toString('hex') }))

export const text = textOf([...'abAB01 .-_/%+&=<"\\\n\t\x00\x7fé漢😀\u00a0\u2028\ufffd'])
export const bytes = mostly(text, binary)
export const word = textOf(['a', 'b', 'é'], 3)
export const scalar = fc.oneof(word, between(0, 3), pick(null, true, false, 1.5))
export const objectOf = (item, key = pick('a', 'b', 'c')) =>
  fc.dictionary(key, item, { maxKeys: 3, noNullPrototype: true })
export const nested = (item) => fc.oneof(item, listOf(item, 3), objectOf(item), setOf(item, 3))
export const document = nested(nested(scalar))

/** Sometimes with one character dropped, doubled or replaced. */
export const damaged = (source, marks = [...'0 9:.-Za']) =>
  mostly(
    source,
    fc.tuple(source, fc.nat(), pick('', ...marks), between(0, 1)).map(([whole, place, mark, dropped]) => {
      const at = place % (whole.length + 1)
      return whole.slice(0, at) + mark + whole.slice(at + dropped)
    }),
  )

export function toJson(value) {
  const marked = JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? spelled(String(item)) : item))
  return marked.replace(/\{"\$number":"([^"]+)"\}/g, '$1')
}
