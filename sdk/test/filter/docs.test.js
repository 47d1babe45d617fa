import t from 'tap'
import { blocksOf, runModule, runShell } from '../../../service/test/support/docs.js'
import { needs } from '../../../service/test/support/programs.js'
import { serve } from '../../../service/test/support/service.js'

const PAGE = 'docs/lists.md'
const { url } = await serve(t)

t.test('each example prints what its comments say', async (t) => {
  const examples = blocksOf(PAGE, 'js', url)
  t.equal(examples.length, 3)
  for (const code of examples) {
    const stdout = [...code.matchAll(/^console\.log.* \/\/ (.*\n)/gm)].map(([, line]) => line).join('')
    t.strictSame(await runModule(code), { code: 0, stdout, stderr: '' })
  }
})

t.test('the route gives the answer that the page shows', needs('curl'), async (t) => {
  const { id, policy, ...answer } = JSON.parse((await runShell(blocksOf(PAGE, 'sh', url)[0])).stdout)
  t.strictSame(answer, JSON.parse(blocksOf(PAGE, 'json')[0]))
  t.ok(id && policy)
})
