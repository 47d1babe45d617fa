import { hash } from 'node:crypto'
import { EventEmitter, once } from 'node:events'
import { readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import t from 'tap'
import { readBundleKey } from '#service/bundle/bundle-key'
import { BundleSource } from '#service/bundle/bundle-source'
import { writeBundle } from '#service/bundle/write-bundle'
import { folderWith } from '../support/files.js'

const key = readBundleKey({ secret: 'a shared secret' }, 'sign')
const bundleOf = (revision, signer) => writeBundle(new Map([['.manifest', JSON.stringify({ revision })]]), signer)

async function follow(t, options) {
  const events = new EventEmitter()
  const [revisions, errors] = [[], []]
  const source = await BundleSource.open({
    pollMs: 5,
    onBundle({ revision }) {
      if (revision === 'unusable') throw new Error('it does not compile')
      revisions.push(revision)
      events.emit('bundle')
    },
    onError({ message }) {
      errors.push(message)
      events.emit('fault')
    },
    ...options,
  })
  // The source's own timer does not keep a process alive.
  const alive = setInterval(() => {}, 1000)
  t.teardown(() => (clearInterval(alive), source.close()))
  return { source, revisions, errors, next: (event) => once(events, event) }
}

/** Serves `state.content` with an ETag, unless `state.answer` takes the request. */
async function bundleServer(t, content) {
  const state = { content, seen: [] }
  const server = createServer((request, response) => {
    state.seen.push(request.headers)
    if (state.answer) return state.answer(response)
    const etag = `"${hash('sha1', state.content)}"`
    if (request.headers['if-none-match'] !== etag) return response.writeHead(200, { etag }).end(state.content)
    response.writeHead(304).end()
    server.emit('unchanged')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  const location = `http://127.0.0.1:${server.address().port}/bundle.tar.gz`
  return Object.assign(state, { location, unchanged: () => once(server, 'unchanged') })
}

t.test('a file is followed through a swapped symlink, and a broken one changes nothing', async (t) => {
  const two = await bundleOf('two')
  const folder = folderWith({ one: await bundleOf('one'), half: two.subarray(0, 40), two })
  const location = join(folder, 'bundle.tar.gz')
  const pointAt = (name) => {
    symlinkSync(name, join(folder, 'next'))
    renameSync(join(folder, 'next'), location)
  }
  await t.rejects(follow(t, { location }), { name: 'LoadError', message: /bundle\.tar\.gz: ENOENT/ })
  pointAt('one')
  const { revisions, errors, next, source } = await follow(t, { location })
  await source.refresh()
  pointAt('half')
  await next('fault')
  t.match(errors[0], 'cannot be unpacked')
  pointAt('two')
  await next('bundle')
  t.same(revisions, ['one', 'two'])
})

t.test('a URL is polled with its ETag, and a refused bundle is reported once', async (t) => {
  const server = await bundleServer(t, await bundleOf('one'))
  const { revisions, errors, next, source } = await follow(t, { location: server.location, token: 'tok3n' })
  await server.unchanged()
  t.equal(server.seen[1].authorization, 'Bearer tok3n')
  server.content = await bundleOf('unusable')
  await next('fault')
  await server.unchanged()
  t.same(errors, [`${server.location}: it does not compile`])
  await source.refresh()
  t.equal(errors.length, 2, 'a refresh tries it again')
  server.content = await bundleOf('two')
  await next('bundle')
  t.same(revisions, ['one', 'two'])
})

t.test('the last good copy serves while the server is down, and is verified again', async (t) => {
  const server = await bundleServer(t, await bundleOf('one', key))
  const options = { location: server.location, key, cacheFolder: join(folderWith(), 'bundles'), pollMs: 60_000 }
  const first = await follow(t, options)
  for (const content of [await bundleOf('unsigned'), await bundleOf('unusable', key)]) {
    server.content = content
    await first.source.refresh()
  }
  t.match(first.errors, [/not signed/, /does not compile/])

  server.answer = (response) => response.writeHead(503).end()
  const second = await follow(t, options)
  t.same(second.revisions, ['one'])
  t.match(second.errors, [/HTTP 503\nThe last good copy is serving/])
  await t.rejects(follow(t, { ...options, location: `${server.location}2` }), /HTTP 503$/, 'the copy is of one URL')

  const [copy, ...others] = readdirSync(options.cacheFolder)
  t.same(others, [])
  writeFileSync(join(options.cacheFolder, copy), await bundleOf('planted'))
  await t.rejects(follow(t, options), /copy does not load either.*not signed/)
})

t.test('a bundle serves even if no copy can be kept', async (t) => {
  const { location } = await bundleServer(t, await bundleOf('one'))
  const { revisions, errors } = await follow(t, { location, cacheFolder: join(folderWith({ file: '' }), 'file') })
  t.same(revisions, ['one'])
  t.match(errors, [/no copy could be kept/])
})

t.test('the token stays with its origin, and out of messages', async (t) => {
  const [front, store] = [await bundleServer(t), await bundleServer(t, await bundleOf('one'))]
  front.answer = (response) => response.writeHead(302, { location: store.location }).end()
  const options = { location: `${front.location}?signature=s3cret`, token: 's3cret', pollMs: 60_000 }
  const { revisions, errors, source } = await follow(t, options)
  t.same([revisions, front.seen[0].authorization, store.seen[0].authorization], [['one'], 'Bearer s3cret', undefined])

  for (const answer of [
    (response) => response.writeHead(401).end('s3cret'),
    (response) => response.destroy(),
    (response) => response.writeHead(302, { location: options.location }).end(),
    (response) => response.writeHead(302, { location: store.location.replace('http', 'ftp') }).end(),
  ]) {
    front.answer = answer
    await source.refresh()
  }
  await follow(t, { ...options, token: 's3cret\n' }).catch(({ message }) => errors.push(message))
  await follow(t, { location: front.location.replace('//', '//me:s3cret@') }).catch(({ message }) =>
    errors.push(message),
  )
  t.match(errors, [/HTTP 401/, /closed/, /more than 5 times/, /not an http/, /printable ASCII/, /password/])
  t.notMatch(errors.join(), 's3cret')
})

t.test('a download that stalls is given up, and does not hold up a close', async (t) => {
  const server = await bundleServer(t, await bundleOf('one'))
  const { source, errors } = await follow(t, { location: server.location })
  await new Promise((resolve) => (server.answer = (response) => response.write('x', resolve)))
  await source.close()
  t.same(errors, [])
  await t.rejects(follow(t, { location: server.location, timeoutMs: 50 }), /no whole answer within 50 ms/)
})
