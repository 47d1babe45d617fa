import { randomBytes } from 'node:crypto'
import type { Key } from './key.js'

export interface Entry<T = unknown> {
  key: Key
  value: T
  /** In milliseconds since the epoch. From then on the record reads as absent. */
  expires?: number
}

/** A record's text starts with the tag of the commit that wrote it, which serves as its version. */
export const TAG_LENGTH = 12

export function newTag(): string {
  return randomBytes((TAG_LENGTH * 3) / 4).toString('base64url')
}

export function tagOf(text: string | undefined): string {
  return text?.slice(0, TAG_LENGTH) ?? ''
}

export function entryText(tag: string, { key, value, expires }: Entry): string {
  return tag + JSON.stringify(expires === undefined ? [key, value] : [key, value, expires])
}

export function parseEntry(text: string): Entry {
  const [key, value, expires] = JSON.parse(text.slice(TAG_LENGTH)) as [Key, unknown, number?]
  return { key, value, expires }
}

export function isLive({ expires }: Pick<Entry, 'expires'>): boolean {
  return expires === undefined || Date.now() < expires
}
