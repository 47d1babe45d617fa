import fastify from 'fastify'
import { claims, createGuard, fromBody } from 'gatewright-sdk/fastify'
import { notesIn, PAGE_SIZE } from './notes.js'

const id = { type: 'integer', minimum: 0, maximum: 2 ** 31 - 1 }
const text = { type: 'string', maxLength: 10_000, pattern: '^[^\\0]*$' }
const flag = { type: 'boolean' }
const object = (properties, required) => ({ type: 'object', additionalProperties: false, properties, required })

const writable = { title: text, body: text, shared: flag, locked: flag, ownerId: text, tenantId: text }
const one = { params: object({ id }) }
const schemas = {
  list: { querystring: object({ after: { ...id, default: 0 } }) },
  create: { body: object(writable, ['title']) },
  update: { ...one, body: object(writable) },
}

export function buildApp({ pdp, db }) {
  const app = fastify({ logger: { level: 'error' } })
  const notes = notesIn(db)

  // For the example only: anyone can send this header. Use bearer() or cookie() with your identity provider's tokens.
  const demoUser = claims(async (request) => {
    const name = request.header('x-demo-user') ?? ''
    return (await db.query('SELECT id AS sub, tenant, roles FROM users WHERE id = $1', [name])).rows[0]
  })

  const guard = createGuard(pdp, { credentials: demoUser })
  const { can, canList, anyone, access } = guard
  guard.protect(app)

  const load = ({ params }) => notes.find(params.id)
  const draft = async (request) => ({ body: '', shared: false, locked: false, ...(await request.body()) })

  app.get('/menu', { preHandler: anyone }, async (request) => {
    const { possible } = await pdp.permissions(await access(request).asking())
    return possible
  })

  app.get('/notes', { schema: schemas.list, preHandler: canList('note:read') }, async (request) => {
    const { filter, checkRows } = access(request)
    const rows = await notes.select(filter, request.query.after)
    return { notes: await checkRows(rows), after: rows.length === PAGE_SIZE ? rows.at(-1).id : null }
  })

  app.get('/notes/:id', { schema: one, preHandler: can('note:read', { load, fields: 'granted' }) }, async (request) => {
    const { resource: note, cut, asking } = access(request)
    const resources = [{ type: 'note', id: note.id, attributes: note }]
    const { results } = await pdp.permissions({ ...(await asking()), resources })
    return { ...cut(note), actions: results[0].actions.filter((action) => action !== 'create') }
  })

  app.post('/notes', { schema: schemas.create, preHandler: can('note:create', { draft }) }, async (request, reply) => {
    reply.code(201)
    return notes.insert(access(request).resource)
  })

  const canUpdate = can('note:update', { load, changes: fromBody() })
  app.patch('/notes/:id', { schema: schemas.update, preHandler: canUpdate }, async (request, reply) => {
    const { resource: note, changes } = access(request)
    await notes.update(note.id, changes)
    return reply.code(204).send()
  })

  app.delete('/notes/:id', { schema: one, preHandler: can('note:delete', { load }) }, async (request, reply) => {
    await notes.remove(access(request).resource.id)
    return reply.code(204).send()
  })

  return app
}
