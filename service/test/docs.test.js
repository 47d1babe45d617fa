import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'
import { packagePath } from '#service/package-root'
import { gatewright } from './support/command.js'
import { blocksOf, projectWith, runModule, runShell } from './support/docs.js'
import { example, folderWith } from './support/files.js'
import { needs } from './support/programs.js'
import { serve } from './support/service.js'
import { SECRET } from './support/tokens.js'

t.jobs = 2

async function answersAsShown(t, page, policy) {
  const { url } = await serve(t, { policy })
  const [requests, answers] = [blocksOf(page, 'sh', url), blocksOf(page, 'json')]
  t.equal(requests.length, answers.length)
  for (const [index, request] of requests.entries()) {
    const shown = JSON.parse(answers[index], (_, value) => (value === '…' ? undefined : value))
    t.hasStrict(JSON.parse((await runShell(request)).stdout), shown, request.split(' ')[2])
  }
}

t.test("the README's request gets its answer from the starter policy", needs('curl'), (t) =>
  answersAsShown(t, 'README.md'),
)
t.test('and from the policy that it shows', needs('curl'), (t) =>
  answersAsShown(t, 'README.md', { 'access.yaml': blocksOf('README.md', 'yaml')[0] }),
)
t.test("the HTTP API's examples get their answers", needs('curl'), (t) => answersAsShown(t, 'docs/http-api.md'))

t.test("the policy page's test passes on its policy", async (t) => {
  const [access, cases] = blocksOf('docs/policy.md', 'yaml')
  t.match(await gatewright(['test', folderWith({ 'access.yaml': access, 'a.test.yaml': cases })]), {
    code: 0,
    stdout: /1 passed/,
  })
})

t.test("the tokens page's config loads", async (t) => {
  const cwd = folderWith({ 'config.yaml': blocksOf('docs/tokens.md', 'yaml')[0] })
  const run = await gatewright(['validate', example('starter'), '--config', 'config.yaml'], {
    cwd,
    env: { JWT_SECRET: btoa(SECRET) },
  })
  t.hasStrict(run, { code: 0, stderr: '' })
})

t.test("the SDK page's programs print what their comments say", async (t) => {
  const cwd = projectWith()
  cpSync(example('starter'), join(cwd, 'policy'), { recursive: true })
  for (const code of blocksOf('docs/sdk.md', 'js', (await serve(t)).url)) {
    const stdout = [...code.matchAll(/^console.log.* \/\/ (.*\n)/gm)].map(([, line]) => line).join('')
    t.strictSame(await runModule(code, { cwd }), { code: 0, stdout, stderr: '' })
  }
})

t.test('every link between files leads somewhere', async (t) => {
  const pages = [...readdirSync(packagePath('')), ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)]
  const read = (path) => readFileSync(path, 'utf8')
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  for (const page of pages.filter((name) => name.endsWith('.md')).map(packagePath)) {
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))
    })
    t.strictSame(
      broken.map(([link]) => link),
      [],
      page,
    )
  }
})
