import type { Entry } from '../../store/entry.js'
import type { Page, Store } from '../../store/store.js'
import { EXPIRY } from '../../store/transaction.js'
import { INDEX_KINDS, SESSION_KINDS } from '../keys.js'
import type { RoleSet } from '../records.js'
import { EXPORT_FORMAT } from './lines.js'

/** All that the store holds, a page at a time. Indexes are left out: an import builds them again. */
export async function* exportLines(store: Store, onProgress: (records: number) => void): AsyncGenerator<string> {
  const text = (lines: object[]): string => lines.map((line) => `${JSON.stringify(line)}\n`).join('')
  yield text([{ kind: 'start', format: EXPORT_FORMAT, revision: store.revision }])
  let records = 0
  let page: Page<unknown> | undefined
  do {
    page = await store.scanAll({ limit: 500, after: page?.next, repair: true })
    const lines = page.entries.flatMap(linesOf)
    yield text(lines)
    onProgress((records += lines.length))
  } while (page.next)
  yield text([{ kind: 'end', records }])
}

function linesOf(entry: Entry): object[] {
  const [kind = '', first, second] = entry.key
  const value = entry.value as object
  switch (kind) {
    case 'subject':
      // `kind` and `id` lead, for whoever reads the file.
      return [{ kind, id: first, ...value }]
    case 'resource':
      return [{ kind, type: first, id: second, ...value }]
    case 'roles':
      return Object.entries(value as RoleSet).map(([name, role]) => ({ kind: 'role', tenant: first, name, ...role }))
    case 'revocation':
      return [{ kind, [String(first)]: second, ...value }]
    case 'api-key':
      return [{ kind: 'apiKey', id: first, ...value }]
    // Whoever read a backup could sign any token, and an import would bring a dropped key back.
    case SESSION_KINDS.signingKeys:
      return []
    default:
      return kind === EXPIRY || INDEX_KINDS.includes(kind) ? [] : [{ kind: 'other', ...entry }]
  }
}
