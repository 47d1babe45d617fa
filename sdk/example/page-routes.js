import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const pathOf = (name) => fileURLToPath(new URL(`pages/${name}`, import.meta.url))
const HEADERS = { 'content-security-policy': "default-src 'self'; frame-ancestors 'none'", 'cache-control': 'no-store' }

export async function pageRoutes(app, { anyone, canList }) {
  const serve = (url, preHandler, type, content) =>
    app.get(url, { preHandler }, async (_, reply) =>
      reply.headers(HEADERS).type(`${type}; charset=utf-8`).send(content),
    )

  serve('/', canList('note:read'), 'text/html', await readFile(pathOf('notes.html')))
  serve('/login', anyone, 'text/html', await readFile(pathOf('login.html')))
  serve('/style.css', anyone, 'text/css', await readFile(pathOf('style.css')))
  for (const name of ['login.js', 'notes.js']) {
    const { outputFiles } = await build({ entryPoints: [pathOf(name)], bundle: true, format: 'esm', write: false })
    serve(`/${name}`, anyone, 'text/javascript', outputFiles[0].text)
  }
}
