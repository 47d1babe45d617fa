import { readFileSync } from 'node:fs'
import { join } from 'node:path'

const HEADER_BYTES = 44
const MAX_CACHED = 128

interface Period {
  start: number
  offset: number
  abbreviation: string
}

const histories = new Map<string, Period[]>()

/** Such as `CEST`. ICU has these for few zones, so they come from the system's time zone files, if it has them. */
export function abbreviationOf(zone: string, unixSeconds: number, offset: number): string | undefined {
  if (zone === 'UTC') return zone
  if (histories.size >= MAX_CACHED) histories.clear()
  if (!histories.has(zone)) histories.set(zone, readPeriods(zone))
  return histories.get(zone)?.findLast((period) => period.start <= unixSeconds && period.offset === offset)
    ?.abbreviation
}

/** Reads the 64-bit block of a TZif file (RFC 8536). `zone` is a name that ICU knows, so it is no path. */
function readPeriods(zone: string): Period[] {
  try {
    const whole = readFileSync(join('/usr/share/zoneinfo', zone))
    const file = whole.subarray(whole.indexOf('TZif', HEADER_BYTES))
    const [transitions, types] = [file.readUInt32BE(32), file.readUInt32BE(36)]
    const typesAt = HEADER_BYTES + transitions * 9
    const period = (start: number, type: number): Period => {
      const nameAt = typesAt + types * 6 + file.readUInt8(typesAt + type * 6 + 5)
      const abbreviation = file.toString('latin1', nameAt, file.indexOf(0, nameAt))
      return { start, offset: file.readInt32BE(typesAt + type * 6), abbreviation }
    }
    const later = Array.from({ length: transitions }, (_item, index) =>
      period(Number(file.readBigInt64BE(HEADER_BYTES + index * 8)), file.readUInt8(typesAt - transitions + index)),
    )
    return [period(-Infinity, 0), ...later]
  } catch {
    return []
  }
}
