import type { Zone } from './zone.js'

export const NS_PER_SECOND = 1_000_000_000n

/** An instant as a clock and a calendar in one zone show it. */
export interface Moment {
  zone: Zone
  unixSeconds: number
  offset: number
  /** Year, month, day, hour, minute and second. */
  fields: Fields
  nanosecond: number
  weekday: number
}

export type Fields = [number, number, number, number, number, number]

export function momentAt(ns: bigint, zone: Zone): Moment {
  const nanosecond = ((ns % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND
  const unixSeconds = Number((ns - nanosecond) / NS_PER_SECOND)
  const offset = zone.offsetAt(unixSeconds)
  const date = new Date((unixSeconds + offset) * 1000)
  const day = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()] as const
  const fields: Fields = [...day, date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()]
  return { zone, unixSeconds, offset, fields, nanosecond: Number(nanosecond), weekday: date.getUTCDay() }
}

/** The seconds since 1970 if these were the fields in UTC. A field beyond its range carries over. */
export function secondsOf([year, month, day, hour, minute, second]: Fields): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000 + hour * 3600 + minute * 60 + second
}

export function daysInMonth(year: number, month: number): number {
  return new Date(secondsOf([year, month + 1, 0, 0, 0, 0]) * 1000).getUTCDate()
}
