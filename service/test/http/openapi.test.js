import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv } from 'ajv'
import { readdirSync } from 'node:fs'
import t from 'tap'
import { Faults } from '#service/files/faults'
import { readCases } from '#service/testing/read-cases'
import { example } from '../support/files.js'
import { serve } from '../support/service.js'

t.test('the OpenAPI document is valid', async (t) => {
  const { body } = await (await serve(t)).get('/openapi.json')
  t.strictSame(await new Validator().validate(body), { valid: true })
})

t.test('answers hold to it, and have no key that it lacks', async (t) => {
  const ajv = new Ajv({ strict: false })
  const close = (_, value) =>
    value?.type === 'object' && value.properties ? { ...value, additionalProperties: false } : value
  for (const name of readdirSync(example(''))) {
    const { get, post } = await serve(t, { policy: example(name) })
    const { paths } = JSON.parse((await get('/openapi.json')).text, close)
    const requests = readCases(example(name), new Faults()).flatMap(({ check }) => [
      ['/v1/authorize', { ...check, explain: true }],
      ['/v1/authorize/batch', { checks: [check] }],
      ['/v1/filter', { subject: check.subject, action: check.action, resourceType: check.resource.type }],
      ['/v1/permissions', { subject: check.subject, resources: [check.resource] }],
      ['/v1/permissions', { subject: check.subject }],
    ])
    const strays = []
    for (const [path, request] of [...requests, ['/v1/authorize', {}]]) {
      const { status, body } = await post(path, request)
      const [{ schema }] = Object.values(paths[path].post.responses[status === 200 ? 200 : 'default'].content)
      if (!ajv.validate(schema, body)) strays.push(ajv.errorsText())
    }
    t.strictSame(strays, [], name)
  }
})
