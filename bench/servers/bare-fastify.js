// The yardstick: it parses the body and answers, and does nothing else.
import { fastify } from 'fastify'

const app = fastify()
app.post('/v1/authorize', (request) => ({ allowed: request.body.action === 'read' }))
await app.listen({ host: '127.0.0.1', port: Number(process.argv[2]) })
