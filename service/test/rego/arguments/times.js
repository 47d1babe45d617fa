import fc from 'fast-check'
import { args, between, damaged, joined, listOf, mostly, pick, spelled } from './values.js'

const SECOND = 1_000_000_000n
const anyInstant = fc.noBias(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))
// Editions of the time zone database differ before 1970, and the clocks changed within hours of these two.
const instant = fc.oneof(
  fc.noBias(fc.bigInt(0n, 1_700_000_000n * SECOND)),
  args(pick(1_711_846_800n, 1_730_613_600n), between(-8, 8)).map(([at, steps]) => (at + BigInt(steps * 900)) * SECOND),
)
const zone = mostly(
  pick(
    '',
    'UTC',
    'Europe/Paris',
    'America/New_York',
    'Asia/Kolkata',
    'Asia/Dubai',
    'Australia/Lord_Howe',
    'America/St_Johns',
    'Etc/GMT+5',
    'Local',
  ),
  pick('Mars/Olympus', 'europe/paris', 'PST', '+01:00', '../UTC', 7),
)
const time = mostly(
  fc.oneof(anyInstant, args(instant, zone), args(instant, zone)),
  pick(1.5, 2n ** 63n, 'now', [], [0], spelled('1e18')),
)

const two = (most) => between(0, most).map((value) => String(value).padStart(2, '0'))
const offset = (separator) => joined(pick('+', '-'), two(25), pick(separator), pick('00', '30', '61'))
const fraction = pick('', '.5', ',25', '.123', '.123456789', '.1234567891')
const SAMPLES = {
  '06': two(99),
  Jan: pick('Feb', 'dec', 'May'),
  January: pick('February', 'MARCH'),
  '01': two(13),
  1: between(0, 13),
  '02': two(32),
  _2: pick(' 5', '5', '29'),
  2: between(0, 32),
  '002': pick('001', '060', '366'),
  __2: pick('  1', ' 60', '365'),
  Mon: pick('Tue', 'sun'),
  Monday: pick('Friday'),
  15: two(24),
  3: between(0, 13),
  '03': two(12),
  4: between(0, 60),
  '04': two(60),
  5: between(0, 60),
  '05': joined(two(60), fraction),
  '05.000': joined(two(59), fraction),
  '05,999': joined(two(59), fraction),
  PM: pick('AM', 'PM', 'pm'),
  pm: pick('am', 'pm'),
  MST: pick('UTC', 'CET', 'CEST', 'GMT', 'GMT+3', '+04', 'ABCD'),
  'Z07:00': fc.oneof(pick('Z'), offset(':')),
  '-0700': offset(''),
  '-07': pick('+02', '-11'),
  'Z07:00:00': joined(offset(':'), pick(':15')),
  '-070000': joined(offset(''), pick('15')),
}
const element = pick(...Object.keys(SAMPLES))
const layout = fc.oneof(
  pick(
    'ANSIC',
    'UnixDate',
    'RubyDate',
    'RFC822',
    'RFC822Z',
    'RFC850',
    'RFC1123',
    'RFC1123Z',
    'RFC3339',
    'RFC3339Nano',
    '',
  ),
  listOf(joined(fc.oneof(element, pick('2006', '_2006', '.000000', 'Janet', 'é')), pick('', ' ', '-')), 6).map((all) =>
    all.join(''),
  ),
)
const year = pick('1677', '1970', '2023', '2024', '2262')
const fieldOf = (name) =>
  name
    .toUpperCase()
    .replace(/^[0_](?=\d$)/, '')
    .replace(/^__/, '00')
const distinctElements = fc.uniqueArray(element, { maxLength: 4, selector: fieldOf })
const layoutAndText = distinctElements.chain((elements) =>
  args(
    pick(['2006', ...elements].join(' ')),
    damaged(args(year, ...elements.map((name) => SAMPLES[name])).map((all) => all.join(' '))),
  ),
)
const rfc3339 = joined(
  year,
  pick('-'),
  two(12),
  pick('-'),
  two(31),
  pick('T'),
  two(24),
  pick(':'),
  two(60),
  pick(':'),
  SAMPLES['05'],
  SAMPLES['Z07:00'],
)
const term = joined(
  fc.oneof(between(0, 400), pick('1.5', '.25', '0.000001', '3.')),
  pick('ns', 'us', 'µs', 'ms', 's', 'm', 'h', 'd', 'w', 'y'),
)

export default {
  'time.date': args(time),
  'time.clock': args(time),
  'time.weekday': args(time),
  'time.diff': args(time, time),
  'time.add_date': args(fc.oneof(instant, anyInstant), between(-99, 99), between(-30, 30), between(-500, 500)),
  'time.format': args(mostly(args(instant, zone, layout), time)),
  'time.parse_ns': layoutAndText,
  'time.parse_rfc3339_ns': args(damaged(rfc3339)),
  'time.parse_duration_ns': args(
    damaged(
      joined(
        pick('', '', '-', '+'),
        listOf(term, 3).map((all) => all.join('')),
      ),
    ),
  ),
}
