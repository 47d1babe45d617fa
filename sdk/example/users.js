// Passwords are the application's business. Gatewright never sees one.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'

const hash = (password, salt) => promisify(scrypt)(password, salt, 32)
/** A name that nobody has is checked against this, so that its answer takes as long. */
const NOBODY = { salt: randomBytes(16), password: randomBytes(32) }

export async function setPassword(db, name, password) {
  const salt = randomBytes(16)
  await db.query('UPDATE users SET salt = $2, password = $3 WHERE id = $1', [name, salt, await hash(password, salt)])
}

export async function claimsOf(db, name) {
  return (await db.query('SELECT id AS sub, tenant, roles FROM users WHERE id = $1', [name])).rows[0]
}

/** Gives the user's claims, or nothing. */
export async function checkPassword(db, name, password) {
  if (typeof password !== 'string' || name.includes('\0')) return undefined
  const [user = NOBODY] = (await db.query('SELECT salt, password FROM users WHERE id = $1', [name])).rows
  return timingSafeEqual(await hash(password, user.salt), user.password) ? claimsOf(db, name) : undefined
}
