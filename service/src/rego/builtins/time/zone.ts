import { reject } from '../builtin.js'

const MAX_CACHED = 128
// ICU also knows Java's short names, such as PST and IST, which are not in the time zone database.
const NOT_IANA = /^(?!(?:CET|EET|EST|GMT|HST|MET|MST|PRC|ROC|ROK|UCT|WET)$)[A-Z]{3}$|^SystemV|(^|\/)[^A-Z]/

export interface Zone {
  /** Its name in the time zone database. */
  name: string
  /** Seconds east of Greenwich. */
  offsetAt(unixSeconds: number): number
}

export const UTC: Zone = { name: 'UTC', offsetAt: () => 0 }

const zones = new Map<string, Zone>()

export function zoneNamed(name: string): Zone {
  if (name === '' || name === 'UTC') return UTC
  let zone = zones.get(name)
  if (!zone) {
    zone = loadZone(name)
    if (zones.size >= MAX_CACHED) zones.clear()
    zones.set(name, zone)
  }
  return zone
}

function loadZone(name: string): Zone {
  if (NOT_IANA.test(name)) reject()
  let format: Intl.DateTimeFormat
  try {
    format = new Intl.DateTimeFormat('en', {
      timeZone: name === 'Local' ? undefined : name,
      timeZoneName: 'longOffset',
    })
  } catch {
    return reject()
  }
  const known = format.resolvedOptions().timeZone
  if (known !== name && known.toLowerCase() === name.toLowerCase()) reject()
  return {
    name: name === 'Local' ? known : name,
    offsetAt(unixSeconds) {
      const [, sign, hours, minutes, seconds = 0] =
        /GMT(.)(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(unixSeconds * 1000)) ?? []
      return sign ? (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) : 0
    },
  }
}
