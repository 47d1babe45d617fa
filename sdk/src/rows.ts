import type { Resource } from './requests.js'

export type Row = Record<string, unknown>

export function idOf(row: object | null | undefined): Resource['id'] {
  return (row as { id?: Resource['id'] | null } | null | undefined)?.id ?? undefined
}

/** An ORM's instance keeps its columns behind `toJSON`. */
export function plain(row: object): Row {
  return ('toJSON' in row && typeof row.toJSON === 'function' ? (row.toJSON as () => unknown)() : row) as Row
}

export function pick(row: Row, names: readonly string[]): Row {
  return Object.fromEntries(Object.entries(row).filter(([name]) => names.includes(name)))
}
