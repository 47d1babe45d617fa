// The policy's `==` crosses types ("25" and 25, "True" and true) and can be unknown. A selection spells out,
// type by type, the stored values that make a comparison true, so that no target's own casts take part.

/** These values, or with `except` all others of their type. */
export interface Subset<T> {
  except: boolean
  values: T[]
}

export interface Selection {
  null: boolean
  strings: Subset<string>
  /** A bigint only beyond 2^53. */
  numbers: Subset<number | bigint>
  booleans: boolean[]
  /** Lists and objects. They are selected only along with every string, number and boolean. */
  others: boolean
}

const INTEGER = /^(0|-?[1-9]\d{0,64})$/

export const spellingsOf = (flag: boolean): string[] => (flag ? ['true', 'True'] : ['false', 'False'])

export function asBoolean(value: unknown): boolean | undefined {
  return [true, false].find((flag) => value === flag || spellingsOf(flag).includes(value as string))
}

export function asInteger(text: string): number | bigint | undefined {
  if (!INTEGER.test(text)) return undefined
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)
}

export function fits64Bits(value: number | bigint): boolean {
  return typeof value === 'number' || BigInt.asIntN(64, value) === value
}

/** What is equal to one of `values`. A null among them is the policy's literal null. */
export function equalTo(values: readonly unknown[]): Selection {
  const strings = values.flatMap((value) => {
    if (typeof value === 'boolean') return spellingsOf(value)
    return typeof value === 'string' || Number.isInteger(value) ? [String(value)] : []
  })
  const numbers = values.flatMap((value) => {
    if (typeof value === 'string') return asInteger(value) ?? []
    return typeof value === 'number' ? value : []
  })
  return {
    null: values.includes(null),
    strings: only(strings),
    numbers: only(numbers),
    booleans: only(values.flatMap((value) => asBoolean(value) ?? [])).values,
    others: false,
  }
}

/** What is known to be equal to none of `values`. What cannot be compared with one of them is left out. */
export function differentFrom(values: readonly unknown[]): Selection {
  const equal = equalTo(values)
  const present = values.filter((value) => value !== null)
  const selection = { ...equalTo([]), null: !equal.null, others: present.length === 0 }
  if (present.some((value) => typeof value === 'object')) return selection

  if (present.every((value) => asBoolean(value) !== undefined)) {
    selection.booleans = [true, false].filter((flag) => !equal.booleans.includes(flag))
  }
  if (present.some((value) => typeof value === 'boolean')) {
    const flags = [true, false].flatMap(spellingsOf)
    return { ...selection, strings: only(flags.filter((flag) => !equal.strings.values.includes(flag))) }
  }
  return { ...selection, strings: { ...equal.strings, except: true }, numbers: { ...equal.numbers, except: true } }
}

/** Drops the values that a column cannot hold: no row equals them, and every row differs from them. */
export function storable<T>(subset: Subset<T>, canHold: (value: T) => boolean): Subset<T> {
  return { except: subset.except, values: subset.values.filter(canHold) }
}

function only<T>(values: T[]): Subset<T> {
  return { except: false, values: [...new Set(values)] }
}
