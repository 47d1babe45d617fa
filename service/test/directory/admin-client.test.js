import { createRequire } from 'node:module'
import t from 'tap'
import { createAdmin } from 'gatewright/sdk/admin'
import { all } from '../support/admin.js'
import { listen } from '../support/listen.js'

t.test("an answer that is not the admin API's is an error, never a record or a finished write", async (t) => {
  const { url } = await listen(t, (_, response) => response.end('{"items": [], "next": "again"}'))
  const { subjects } = createAdmin({ url })
  for (const call of [() => subjects.get('ana'), () => subjects.put('ana', {}), () => all(subjects.list())]) {
    await t.rejects(call(), { name: 'UnavailableError', code: 'invalid_response' })
  }
})

t.test('the admin client loads from CommonJS', async (t) => {
  t.type(createRequire(import.meta.url)('gatewright/sdk/admin').createAdmin().subjects.assign, 'function')
})
