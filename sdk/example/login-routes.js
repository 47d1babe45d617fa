import { checkPassword } from './users.js'

export function loginRoutes(app, { anyone, login, logout, renew }, db) {
  app.post('/login', { preHandler: anyone }, async (request, reply) => {
    const { name, password } = request.body ?? {}
    const { signedIn, retryAfter } = await login(request, {
      account: name,
      verify: () => checkPassword(db, name, password),
    })
    if (signedIn) return reply.code(204).send()
    return reply.code(retryAfter ? 429 : 401).send()
  })

  app.post('/logout', { preHandler: anyone }, async (request, reply) => {
    await logout(request)
    return reply.code(204).send()
  })

  app.post('/session/renew', { preHandler: anyone }, async (request, reply) => {
    await renew(request)
    return reply.code(204).send()
  })
}
