const RFC_3339 = /^(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d)(?:\.(\d{1,32}))?(?:[Zz]|([+-])(\d\d):(\d\d))$/

// Makes every second from the year 0 to 9999 a positive number of 12 digits.
const SORT_OFFSET = 2e11

interface Instant {
  /** Since the Unix epoch. */
  milliseconds: number
  /** Sorts as text in the order of time, to the last digit of the fraction. */
  sortable: string
}

/** Reads an RFC 3339 time. `Date.parse` will not do: it guesses at other formats and rolls 30 February over. */
export function parseInstant(value: unknown): Instant | undefined {
  const match = typeof value === 'string' ? RFC_3339.exec(value) : null
  if (!match) return undefined
  const part = (index: number): number => Number(match[index] ?? 0)

  const date = new Date(0)
  date.setUTCFullYear(part(1), part(2) - 1, part(3))
  if (date.getUTCMonth() !== part(2) - 1 || date.getUTCDate() !== part(3)) return undefined
  if (part(4) > 23 || part(5) > 59 || part(6) > 60 || part(9) > 23 || part(10) > 59) return undefined

  const offset = (match[8] === '-' ? -1 : 1) * (part(9) * 3600 + part(10) * 60)
  const seconds = date.getTime() / 1000 + part(4) * 3600 + part(5) * 60 + part(6) - offset
  const fraction = (match[7] ?? '').replace(/0+$/, '')
  return {
    milliseconds: seconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0')),
    sortable: `${seconds + SORT_OFFSET}.${fraction}`,
  }
}
