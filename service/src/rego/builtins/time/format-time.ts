import { MONTHS, splitLayout, WEEKDAYS } from './layout.js'
import { secondsOf, type Moment } from './moment.js'
import { abbreviationOf } from './zone-abbreviation.js'

export function formatTime(moment: Moment, layout: string): string {
  return splitLayout(layout)
    .map((part, index) => (index % 2 === 0 ? part : formatElement(moment, part)))
    .join('')
}

function formatElement(moment: Moment, element: string): string {
  const [year, month, day, hour, minute, second] = moment.fields
  const padded = (value: number): string => String(value).padStart(element.length, element[0] === '_' ? ' ' : '0')
  const named = (name = ''): string => (element.length === 3 ? name.slice(0, 3) : name)
  switch (element) {
    case '2006':
      return padded(year)
    case '06':
      return padded(year % 100)
    case 'January':
    case 'Jan':
      return named(MONTHS[month - 1])
    case 'Monday':
    case 'Mon':
      return named(WEEKDAYS[moment.weekday])
    case '002':
    case '__2':
      return padded((secondsOf([year, month, day, 0, 0, 0]) - secondsOf([year, 1, 0, 0, 0, 0])) / 86_400)
    case '15':
      return padded(hour)
    case 'PM':
      return hour < 12 ? 'AM' : 'PM'
    case 'pm':
      return hour < 12 ? 'am' : 'pm'
    case 'MST':
      return abbreviationOf(moment.zone.name, moment.unixSeconds, moment.offset) ?? formatOffset(moment.offset, '-0700')
  }
  if (/^[-Z]/.test(element)) return formatOffset(moment.offset, element)
  if (/^[.,]/.test(element)) return formatFraction(moment.nanosecond, element)
  // The reference time numbers these from 1 to 5.
  return padded([month, day, hour % 12 || 12, minute, second][Number(element.at(-1)) - 1] ?? 0)
}

function formatOffset(offset: number, element: string): string {
  if (offset === 0 && element[0] === 'Z') return 'Z'
  const parts = [3600, 60, 1].map((unit) => String(Math.floor(Math.abs(offset) / unit) % 60).padStart(2, '0'))
  return (offset <= -60 ? '-' : '+') + element.slice(1).replace(/\d\d/g, () => parts.shift() ?? '')
}

function formatFraction(nanosecond: number, element: string): string {
  const fraction = (element.charAt(0) + String(nanosecond).padStart(9, '0')).slice(0, element.length)
  return element[1] === '9' ? fraction.replace(/[.,]?0*$/, '') : fraction
}
