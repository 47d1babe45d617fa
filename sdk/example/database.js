import { PGlite } from '@electric-sql/pglite'
import { setPassword } from './users.js'

/** PostgreSQL in this process, with two tenants. It lives in memory, so each start is a fresh one. */
export async function openDatabase() {
  const db = await PGlite.create()
  await db.exec(`
    CREATE TABLE users (id text PRIMARY KEY, tenant text NOT NULL, roles text[] NOT NULL, salt bytea, password bytea);
    INSERT INTO users VALUES
      ('ana', 'acme', '{admin}'), ('ben', 'acme', '{member}'), ('cleo', 'acme', '{member}'), ('gus', 'acme', '{guest}'),
      ('zoe', 'globex', '{admin}');

    CREATE TABLE notes (
      id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
      tenant_id text NOT NULL,
      owner_id text NOT NULL,
      title text NOT NULL,
      body text NOT NULL,
      shared boolean NOT NULL,
      locked boolean NOT NULL
    );
    INSERT INTO notes (tenant_id, owner_id, title, body, shared, locked) VALUES
      ('acme', 'ben', 'Roadmap', 'Ship the anvil.', true, false),
      ('acme', 'ben', 'Contract', 'Signed in May.', false, true),
      ('acme', 'cleo', 'Diary', 'For my eyes only.', false, false),
      ('globex', 'zoe', 'Takeover', 'Buy Acme.', true, false);
  `)
  const { rows } = await db.query('SELECT id FROM users')
  await Promise.all(rows.map(({ id }) => setPassword(db, id, 'open sesame')))
  return db
}
