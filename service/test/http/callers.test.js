import { get } from 'node:http'
import t from 'tap'
import { faultsOf } from '../support/pdp.js'
import { serve } from '../support/service.js'

const read = { action: 'read', resource: { type: 'document' } }

// fetch does not let a caller set Host.
const statusWith = (url, headers) =>
  new Promise((resolve) => get(url, { headers, agent: false }, (response) => resolve(response.resume().statusCode)))

t.test('without a key, a foreign Host or Origin is refused, except on the probes', async (t) => {
  const { url, post } = await serve(t)
  for (const host of ['localhost', 'LOCALHOST:1', '127.0.0.2:8181', '[::1]:8181']) {
    t.equal(await statusWith(`${url}/openapi.json`, { host }), 200, host)
  }
  for (const host of ['pdp.test', 'localhost.pdp.test', '127.0.0.1.pdp.test:8181', '0.0.0.0']) {
    t.equal(await statusWith(`${url}/openapi.json`, { host }), 403, host)
  }
  for (const origin of ['https://pdp.test', 'null']) {
    t.match(await post('/v1/authorize', read, { origin }), { status: 403, body: { code: 'foreign_host' } }, origin)
  }
  t.equal((await post('/v1/authorize', read, { origin: url })).status, 200)
  for (const path of ['/health', '/ready']) t.equal(await statusWith(url + path, { host: 'pdp.test' }), 200, path)
})

t.test('without a key, the service does not listen beyond loopback', async (t) => {
  t.match(await faultsOf(() => serve(t, { config: { host: '0.0.0.0' } })), [/needs a caller key/])
})

t.test('with keys, every route that is not public needs one', async (t) => {
  const { url, get, post, send } = await serve(t, {
    env: { GATEWRIGHT_API_KEY: 'first-key', GATEWRIGHT_ADMIN_KEY: 'admin-key' },
    config: { keys: [{ name: 'shop', key: 'second-key' }] },
  })
  const status = async (headers) => (await post('/v1/authorize', read, headers)).status
  t.equal(await status({ authorization: 'Bearer first-key' }), 200)
  t.equal(await status({ authorization: 'bearer second-key' }), 200)
  t.equal(await status({ authorization: "Bearer the-end-user's", 'x-gatewright-key': 'first-key' }), 200)
  for (const authorization of ['Bearer first-ke', 'Bearer first-key2', 'Bearer ', 'first-key', 'Basic first-key']) {
    t.equal(await status({ authorization }), 401, authorization)
  }
  t.equal(await statusWith(`${url}/openapi.json`, { host: 'pdp.test' }), 200, 'under any Host')

  const open = []
  for (const [path, methods] of Object.entries((await get('/openapi.json')).body.paths)) {
    for (const method of Object.keys(methods)) {
      const answer = await send(method.toUpperCase(), path, method === 'post' ? {} : undefined)
      if (answer.status === 401) t.match(answer.headers.get('www-authenticate'), /^Bearer/, `${method} ${path}`)
      else open.push(path)
    }
  }
  t.strictSame(open.sort(), ['/.well-known/authzen-configuration', '/health', '/openapi.json', '/ready'])
})
