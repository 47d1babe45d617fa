import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import tap from 'tap'
import { parse } from 'yaml'
import { configSchema } from '../../../service/dist/config/config-schema.js'
import { blocksOf, projectWith, runShell } from '../../../service/test/support/docs.js'
import { needs } from '../../../service/test/support/programs.js'
import { serve } from '../../../service/test/support/service.js'
import { stopClock } from '../../../service/test/support/sessions.js'
import { listen } from '../guards/support/frameworks.js'
import { callerOf } from '../guards/support/world.js'

// The page's script for the browser is run by sdk/example/browser.test.js.
const PAGE = 'docs/sessions.md'
const env = { SHOP_KEY: 'shop-key' }
const { url } = await serve(tap, { config: parse(blocksOf(PAGE, 'yaml')[0]), env })

tap.test('the request gets the answer that is shown', needs('curl'), async (t) => {
  stopClock(t)
  const answer = JSON.parse((await runShell(blocksOf(PAGE, 'sh', url)[0], { env })).stdout)
  const shortened = Object.entries(answer).map(([key, value]) => [key, typeof value === 'string' ? '…' : value])
  t.strictSame(Object.fromEntries(shortened), JSON.parse(blocksOf(PAGE, 'json')[0]))
})

tap.test('the application logs in, renews and logs out', async (t) => {
  Object.assign(process.env, env)
  const project = projectWith({
    'app.js': blocksOf(PAGE, 'js', url)[0],
    'users.js': `export const checkPassword = (sub, password) => password === 'right' && { sub }`,
  })
  const { app } = await import(pathToFileURL(join(project, 'app.js')))
  const call = callerOf(await listen(t, createServer(app)))
  const form = { 'content-type': 'application/x-www-form-urlencoded' }
  const login = (password) => call('POST /login', form, `name=ana&password=${password}&returnTo=/documents`)

  t.equal((await login('wrong')).headers.location, '/login?failed')
  const { headers } = await login('right')
  t.equal(headers.location, '/documents')
  const cookie = headers['set-cookie'].map((line) => line.split(';')[0]).join('; ')
  const statuses = []
  for (const line of ['GET /documents', 'POST /session/renew', 'POST /logout', 'GET /documents']) {
    statuses.push((await call(line, { cookie })).status)
  }
  t.same(statuses, [200, 204, 204, 401])
})

tap.test('the page names every setting', async (t) => {
  const page = readFileSync(new URL(`../../../${PAGE}`, import.meta.url), 'utf8')
  const names = Object.keys(configSchema.properties.sessions.properties)
  t.same(
    names.filter((name) => !page.includes(`\`${name}`)),
    [],
  )
})
