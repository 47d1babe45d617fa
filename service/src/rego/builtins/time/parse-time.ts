import { reject } from '../builtin.js'
import { MONTHS, splitLayout, WEEKDAYS } from './layout.js'
import { daysInMonth, NS_PER_SECOND, secondsOf } from './moment.js'

type Field = 'year' | 'month' | 'day' | 'yearDay' | 'hour' | 'minute' | 'second' | 'nanosecond' | 'offset' | 'half'

const ZONE_NAME =
  /^(?:UTC|ChST|MeST|GMT(?:[-+]0*(?:1?\d|2[0-3])(?!\d))?|[-+]0*(?:1?\d|2[0-3])(?!\d)|(?:WITA|[A-Z]{3,4}T|[A-Z]{3})(?![A-Z]))/
const NUMBERS: Record<string, [Field, RegExp, least: number, most: number]> = {
  '2006': ['year', /^\d{4}/, 0, 9999],
  '1': ['month', /^\d\d?/, 1, 12],
  '01': ['month', /^\d\d/, 1, 12],
  '2': ['day', /^\d\d?/, 1, 31],
  _2: ['day', /^ ?\d\d?/, 1, 31],
  '02': ['day', /^\d\d/, 1, 31],
  __2: ['yearDay', /^ {0,2}\d{1,3}/, 1, 366],
  '002': ['yearDay', /^\d{3}/, 1, 366],
  '15': ['hour', /^\d\d?/, 0, 23],
  '3': ['hour', /^\d\d?/, 0, 12],
  '03': ['hour', /^\d\d/, 0, 12],
  '4': ['minute', /^\d\d?/, 0, 59],
  '04': ['minute', /^\d\d/, 0, 59],
  '5': ['second', /^\d\d?/, 0, 59],
  '05': ['second', /^\d\d/, 0, 59],
}

/** Nanoseconds since 1970. A zone's abbreviation says nothing sure of its offset, so it counts as UTC. */
export function parseTime(layout: string, text: string): bigint {
  const reader = new TimeReader(text)
  const parts = splitLayout(layout)
  for (const [index, part] of parts.entries()) {
    if (index % 2 === 0) reader.skip(part)
    else reader.read(part, parts[index + 2])
  }
  return reader.finish()
}

class TimeReader {
  readonly #found: Partial<Record<Field, number>> = {}
  #rest: string
  #isUtc = false

  constructor(text: string) {
    this.#rest = text
  }

  /** A run of spaces matches any other. */
  skip(literal: string): void {
    for (const piece of literal.match(/ +|[^ ]+/g) ?? []) {
      if (piece[0] === ' ') this.#take(/^(?: +|$)/)
      else this.#rest = this.#rest.startsWith(piece) ? this.#rest.slice(piece.length) : reject()
    }
  }

  read(element: string, nextElement = ''): void {
    const found = this.#found
    if (Object.hasOwn(NUMBERS, element)) {
      const [field, pattern, least, most] = NUMBERS[element] ?? reject()
      const value = Number(this.#take(pattern))
      found[field] = value >= least && value <= most ? value : reject()
      // Seconds may have a fraction that the layout does not mention.
      if (field === 'second' && !/^[.,]/.test(nextElement)) this.#fraction('.9')
    } else if (element === '06') found.year = 1969 + ((Number(this.#take(/^\d\d/)) + 31) % 100)
    else if (element.startsWith('Jan')) found.month = this.#name(MONTHS, element) + 1
    else if (element.startsWith('Mon')) this.#name(WEEKDAYS, element)
    else if (element === 'MST') this.#zoneName()
    else if (/^pm$/i.test(element)) found.half = Number(/p/i.test(this.#take(element === 'PM' ? /^[AP]M/ : /^[ap]m/)))
    else if (/^[.,]/.test(element)) this.#fraction(element)
    else this.#offset(element)
  }

  finish(): bigint {
    if (this.#rest !== '') reject()
    const { year = 0, yearDay, minute = 0, second = 0, nanosecond = 0, half } = this.#found
    const offset = this.#isUtc ? 0 : (this.#found.offset ?? 0)
    let { month, day, hour = 0 } = this.#found
    if (half === 1 && hour < 12) hour += 12
    if (half === 0 && hour === 12) hour = 0
    if (yearDay !== undefined) {
      const date = new Date(secondsOf([year, 1, yearDay, 0, 0, 0]) * 1000)
      month ??= date.getUTCMonth() + 1
      day ??= date.getUTCDate()
      if (secondsOf([year, month, day, 0, 0, 0]) * 1000 !== date.getTime()) reject()
    }
    if ((day ??= 1) > daysInMonth(year, (month ??= 1))) reject()
    return BigInt(secondsOf([year, month, day, hour, minute, second]) - offset) * NS_PER_SECOND + BigInt(nanosecond)
  }

  #take(pattern: RegExp): string {
    const [taken] = pattern.exec(this.#rest) ?? reject()
    this.#rest = this.#rest.slice(taken.length)
    return taken
  }

  #name(names: string[], element: string): number {
    const spellings = names.map((name) => (element.length === 3 ? name.slice(0, 3) : name).toLowerCase())
    return spellings.indexOf(this.#take(new RegExp(`^(?:${spellings.join('|')})`, 'i')).toLowerCase())
  }

  #zoneName(): void {
    if (this.#take(ZONE_NAME) === 'UTC') this.#isUtc = true
  }

  #fraction(element: string): void {
    const taken = this.#take(element[1] === '9' ? /^(?:[.,]\d+)?/ : new RegExp(`^[.,]\\d{${element.length - 1}}`))
    if (taken) this.#found.nanosecond = Number(taken.slice(1, 10).padEnd(9, '0'))
  }

  #offset(element: string): void {
    const digits = element.slice(1).replace(/\d/g, '\\d')
    const taken = this.#take(new RegExp(`^(?:${element[0] === 'Z' ? 'Z|' : ''}[-+]${digits})`))
    const [hours = 0, minutes = 0, seconds = 0] = taken.match(/\d\d/g)?.map(Number) ?? []
    if (hours > 24 || minutes > 60 || seconds > 60) reject()
    if (taken === 'Z') this.#isUtc = true
    this.#found.offset = (taken[0] === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds)
  }
}
