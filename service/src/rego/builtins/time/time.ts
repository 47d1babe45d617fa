import { textOf } from '../../values/bytes.js'
import type { Value } from '../../values/value.js'
import { asInt64, asString, inInt64, number, reject, type Builtins } from '../builtin.js'
import { formatTime } from './format-time.js'
import { WEEKDAYS } from './layout.js'
import { daysInMonth, momentAt, NS_PER_SECOND, secondsOf, type Fields, type Moment } from './moment.js'
import { parseTime } from './parse-time.js'
import { UTC, zoneNamed, type Zone } from './zone.js'

const HOUR = 3600e9
const UNITS = new Map(
  Object.entries({
    ...{ ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9, m: 60e9 },
    ...{ h: HOUR, d: 24 * HOUR, w: 7 * 24 * HOUR, y: 365 * 24 * HOUR },
  }),
)

export const builtins: Builtins = {
  'time.now_ns'() {
    return number(this.nowNs)
  },
  'time.date': (time) => momentOf(time).fields.slice(0, 3).map(number),
  'time.clock': (time) => momentOf(time).fields.slice(3).map(number),
  'time.weekday': (time) => WEEKDAYS[momentOf(time).weekday],
  'time.parse_ns': (layout, text) => number(inInt64(parseTime(asString(layout), asString(text)))),
  'time.parse_rfc3339_ns': (text) => number(inInt64(parseTime('RFC3339', asString(text)))),
  'time.parse_duration_ns': (text) => number(inInt64(parseDuration(textOf(asString(text))))),

  'time.format'(time) {
    const layout = Array.isArray(time) && time.length > 2 ? asString(time[2]) : ''
    return formatTime(momentOf(time), layout || 'RFC3339Nano')
  },

  'time.add_date'(time, ...changes) {
    const { fields, nanosecond } = momentAt(asInt64(time), UTC)
    const moved = fields.map((field, index) => field + (index < 3 ? Number(asInt64(changes[index])) : 0))
    const seconds = secondsOf(moved as Fields)
    return Number.isNaN(seconds) ? reject() : number(inInt64(BigInt(seconds) * NS_PER_SECOND + BigInt(nanosecond)))
  },

  /** Both are read in the zone of the first. */
  'time.diff'(first, second) {
    const [[a, zone], [b]] = [instantOf(first), instantOf(second)]
    const [from, to] = [momentAt(a < b ? a : b, zone).fields, momentAt(a < b ? b : a, zone).fields]
    const sizes = [0, 12, daysInMonth(from[0], from[1]), 24, 60, 60]
    const difference = []
    for (let index = 5, borrowed = 0; index >= 0; index--) {
      const field = (to[index] ?? 0) - (from[index] ?? 0) - borrowed
      borrowed = Number(field < 0)
      difference.unshift(number(field + borrowed * (sizes[index] ?? 0)))
    }
    return difference
  },
}

/** A time is nanoseconds, or a list of them and a zone. */
function instantOf(time: Value): [bigint, Zone] {
  const [ns, zone = ''] = Array.isArray(time) ? time : [time]
  return [asInt64(ns), zoneNamed(asString(zone))]
}

function momentOf(time: Value): Moment {
  return momentAt(...instantOf(time))
}

function parseDuration(text: string): bigint {
  const amounts = text.replace(/^[-+]/, '')
  if (amounts === '0') return 0n
  let total = 0n
  for (const [term, whole = '', fraction = '', name = ''] of amounts.matchAll(/(\d*)(?:\.(\d*))?([^\d.]*)/g)) {
    if (term === '' && amounts !== '') break
    const unit = UNITS.get(name) ?? reject()
    if (whole + fraction === '') reject()
    const digits = fraction.slice(0, 18)
    total += BigInt(whole) * BigInt(unit) + BigInt(Math.floor(Number(digits) * (unit / 10 ** digits.length)))
  }
  return text[0] === '-' ? -total : total
}
