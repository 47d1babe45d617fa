import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { json } from 'node:stream/consumers'
import t from 'tap'
import { DecisionPoint } from '#service/decision/decision-point'
import { spawnService } from '../support/command.js'
import { eventually } from '../support/eventually.js'
import { example, folderWith } from '../support/files.js'
import { serve } from '../support/service.js'
import { ISSUER, SECRET, sign } from '../support/tokens.js'
import { asking, follow } from './fixtures.js'

t.test('the console observes decisions only while it is open', async (t) => {
  const { url, get, post, authorize } = await serve(t)
  const { observe } = DecisionPoint.prototype
  let observers = 0
  t.teardown(() => (DecisionPoint.prototype.observe = observe))
  DecisionPoint.prototype.observe = function (observer) {
    const end = observe.call(this, observer)
    observers++
    return () => (observers--, end())
  }
  await Promise.all([get('/console'), post('/console/api/matrix', {}), authorize(asking('early', 'viewer', 'read'))])
  t.equal(observers, 0)

  const [first, second] = [await follow(t, url), await follow(t, url)]
  t.equal(observers, 1)
  first.close()
  await post('/console/api/trial', asking('tried', 'viewer', 'read'))
  await second.find((await authorize(asking('late', 'viewer', 'read'))).id)
  t.strictSame(
    second.decisions.map(({ subject }) => subject),
    ['late'],
    'neither the past nor the playground is shown',
  )
  second.close()
  await eventually(() => observers === 0)
})

t.test('a decision comes with the explanation that it would have had', async (t) => {
  const { url, authorize } = await serve(t)
  const feed = await follow(t, url)
  const question = asking('u1', 'editor', 'update', { locked: true })
  const recent = await feed.find((await authorize(question)).id)
  t.strictSame(recent.decision.explanation, (await authorize({ ...question, explain: true })).explanation)
  t.strictSame(recent.question, question)

  const large = await feed.find((await authorize(asking('u1', 'editor', 'read', { body: 'x'.repeat(100_000) }))).id)
  t.strictSame([large.question, large.decision.explanation.tenant.result], [undefined, true], 'without a large input')
})

t.test('no credential is streamed, and nothing that the config masks', async (t) => {
  const when = [
    'context.link',
    'context.resetToken',
    'subject.claims.email',
    'subject.attributes["api-key"]',
    'context.ip',
  ]
    .map((path) => `${path} != "x"`)
    .join(' and ')
  const { url, authorize } = await serve(t, {
    policy: {
      'access.yaml': {
        version: 1,
        resources: { page: { actions: ['read'] } },
        rules: { r: { allow: ['page:read'], when } },
      },
      'directory.yaml': { subjects: { u1: { attributes: { 'api-key': 'private-1' } } } },
    },
    config: { issuers: [{ ...ISSUER, secret: SECRET }], decisionLogMask: ['subject.claims.email'] },
  })
  const feed = await follow(t, url)
  const token = await sign({ email: 'private-2', password: 'private-3' })
  const context = { link: `/in?t=${token}`, resetToken: 'private-4', ip: '10.0.0.1' }
  const check = { action: 'read', resource: { type: 'page', id: token }, context }
  const good = await feed.find((await authorize({ ...check, subject: { token } })).id)
  await feed.find((await authorize({ ...check, subject: { token: `${token}x` } })).id)
  await feed.find((await authorize({ ...check, subject: { apiKey: 'private-5' } })).id)
  t.strictSame(
    good.decision.explanation.rules[0].comparisons.flatMap(({ values }) => Object.values(values)),
    ['(hidden)', '(hidden)', '(hidden)', '(hidden)', '10.0.0.1'],
  )
  t.notMatch(feed.text, /private-|eyj/i)
})

t.test('a flood is counted, not queued, and what the filter asks for gets through it', async (t) => {
  const { url, post } = await serve(t)
  const feed = await follow(t, url, { filter: 'NEEDLE verdict:deny' })
  const checks = [...Array(999).fill(asking('hay', 'viewer', 'read')), asking('needle', 'viewer', 'delete')]
  await post('/v1/authorize/batch', { checks })
  await eventually(() => feed.decisions.length + feed.skipped === 1000)
  t.strictSame([feed.decisions[0].subject, feed.skipped], ['needle', 949])
})

t.test('disagreements from before the console was opened are kept, up to a bound', async (t) => {
  const { url, post, logged } = await serve(t, { config: { shadow: folderWith({ 'access.yaml': 'version: 1' }) } })
  await post('/v1/authorize/batch', { checks: Array.from({ length: 60 }, (_, n) => asking(`u${n}`, 'viewer', 'read')) })
  await eventually(() => logged.filter(({ shadow }) => shadow).length === 60)
  const feed = await follow(t, url)
  await eventually(() => feed.disagreements.length > 0)
  t.equal(feed.disagreements.length, 50)
  t.hasStrict(feed.disagreements.at(-1), {
    subject: 'u59',
    live: { verdict: 'allow' },
    shadow: { verdict: 'deny 403' },
  })
})

t.test('streams are bounded, and do not hold up a shutdown', async (t) => {
  const { url, close } = await serve(t)
  const feeds = await Promise.all(Array.from({ length: 5 }, () => follow(t, url)))
  t.equal((await follow(t, url)).httpStatus, 503)
  await close()
  t.strictSame(await Promise.all(feeds.map(({ end }) => end)), Array(5).fill('ended'))
})

t.test('a page that leaves before its stream has begun gives its place back', async (t) => {
  const { url } = await serve(t)
  const head =
    'POST /console/api/feed HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 2'
  const leave = () => once(connect(new URL(url).port, '127.0.0.1').end(`${head}\r\n\r\n{}`).resume(), 'close')
  await Promise.all(Array.from({ length: 5 }, leave))
  for (let n = 0; n < 5; n++) await eventually(async () => (await follow(t, url)).httpStatus === 200)
  t.equal((await follow(t, url)).httpStatus, 503)
})

t.test('with several workers, a console hears them all', async (t) => {
  const { url } = await spawnService(t, ['--policy', example('starter'), '--workers', '2', '--decision-log', 'off'])
  const feed = await follow(t, url)
  // New connections go to the workers in turn.
  const decide = async (subject) => {
    const options = { method: 'POST', agent: false, headers: { 'content-type': 'application/json' } }
    const sent = request(`${url}/v1/authorize`, options).end(JSON.stringify(asking(subject, 'viewer', 'read')))
    return (await json((await once(sent, 'response'))[0])).id
  }
  // The other worker starts to record a moment after the stream has opened.
  const recent = []
  await eventually(async () => {
    recent.push([await decide('a'), await decide('b'), await decide('c'), await decide('d')])
    return recent.some((ids) => ids.every((id) => feed.decisions.some((one) => one.id === id)))
  })
  t.equal(feed.status.workers, 2)
  t.equal(new Set(feed.decisions.map(({ id }) => id)).size, feed.decisions.length, 'each once')
})
