// No query here names a tenant or an owner in its WHERE: the policy's filter does.
import { toSql } from 'gatewright-sdk'

const SELECTED = 'id, tenant_id AS "tenantId", owner_id AS "ownerId", title, body, shared, locked'
const COLUMNS = { tenantId: 'tenant_id', ownerId: 'owner_id' }
const WRITTEN = { ...COLUMNS, title: 'title', body: 'body', shared: 'shared', locked: 'locked' }

export const PAGE_SIZE = 100

export function notesIn(db) {
  const first = async (sql, values) => (await db.query(sql, values)).rows[0]

  /** Column names come from the table above, never from the request. */
  function columnsOf(note) {
    const names = Object.keys(WRITTEN).filter((name) => note[name] !== undefined)
    return {
      columns: names.map((name) => WRITTEN[name]).join(', '),
      places: names.map((_, index) => `$${index + 1}`).join(', '),
      values: names.map((name) => note[name]),
    }
  }

  return {
    find: (id) => first(`SELECT ${SELECTED} FROM notes WHERE id = $1`, [id]),
    remove: (id) => db.query('DELETE FROM notes WHERE id = $1', [id]),

    /** The caller passes these rows through `checkRows`. */
    async select(filter, after) {
      const { text, values } = toSql(filter, { dialect: 'postgres', columns: COLUMNS, offset: 1, willCheckRows: true })
      const sql = `SELECT ${SELECTED} FROM notes WHERE id > $1 AND ${text} ORDER BY id LIMIT ${PAGE_SIZE}`
      return (await db.query(sql, [after, ...values])).rows
    },

    insert(note) {
      const { columns, places, values } = columnsOf(note)
      return first(`INSERT INTO notes (${columns}) VALUES (${places}) RETURNING ${SELECTED}`, values)
    },

    update(id, changes) {
      const { columns, places, values } = columnsOf(changes)
      const sql = `UPDATE notes SET (${columns}) = ROW (${places}) WHERE id = $${values.length + 1}`
      return values.length > 0 ? db.query(sql, [...values, id]) : undefined
    },
  }
}
