import type { Trial } from '../answers.js'
import { ask } from '../api.js'
import { fill, h, type Child } from '../dom.js'
import { form, Switch } from '../parts/controls.js'
import { verdictOf, workingsOf } from '../parts/explanation.js'
import { card, code, empty, notice } from '../parts/marks.js'
import { Region } from '../parts/region.js'
import { snippet } from '../parts/snippet.js'
import type { Context, Draft, View } from '../view.js'
import { curlLine } from './curl-line.js'
import { QuestionForm } from './question-form.js'

const ROWS = { all: 'every row', none: 'no row', conditional: 'the rows that meet this condition' }
const NEEDS_STORE =
  'This answer rests on the store or on the token’s issuer, which “gatewright test” does not read. The case will fail until directory.yaml or its claims hold those facts.'

export function playgroundView({ session }: Context): View {
  const question = new QuestionForm()
  const region = new Region()
  const [sql, copies] = [h('div', { class: 'stack' }), h('div', { class: 'stack' })]
  const dialect = new Switch('SQL dialect', { postgres: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' }, showDetails)
  const format = new Switch('Format', { test: 'Test case', curl: 'curl' }, showDetails)
  let asked: string | undefined
  let last: { trial: Trial; body: string } | undefined

  function showDetails(): void {
    if (!last) return
    fill(sql, describeFilter(last.trial.filter, dialect.value))
    fill(
      copies,
      format.value === 'test'
        ? describeTestCase(last.trial.testCase)
        : snippet('curl line', curlLine(last.body, session.decisionsNeedKey)),
    )
  }

  async function answer(body: string): Promise<Child> {
    const trial = await ask('trial', (asked = body))
    const workings = trial.decision.explanation ? workingsOf(trial.decision.explanation) : []
    // A slow answer must not replace a newer one.
    if (body !== asked) return undefined
    last = { trial, body }
    showDetails()
    return [
      h('section', { class: 'card stack' }, verdictOf(trial.decision), workings),
      card('List filter', dialect.element, sql),
      card('Copy it', format.element, copies),
    ]
  }

  async function decide(): Promise<void> {
    await region.load(async () => answer(question.read()))
    // On a narrow screen the answer is below the form.
    const { top } = region.element.getBoundingClientRect()
    if (top < 0 || top > innerHeight / 2) region.element.scrollIntoView()
  }

  function refresh(draft?: Draft): void {
    void region.load(async () => {
      const isNew = await question.load(draft)
      if (isNew) return answer(question.read())
      return asked
        ? answer(asked)
        : h('div', { class: 'card' }, empty('No question yet', 'Name a type and an action, and decide.'))
    })
  }

  const keydown = (event: KeyboardEvent): unknown =>
    event.key === 'Enter' && (event.ctrlKey || event.metaKey) && fields.requestSubmit()
  const submit = h(
    'div',
    { class: 'tools' },
    h('button', { class: 'primary' }, 'Decide'),
    h('span', { class: 'hint' }, 'or Ctrl+Enter'),
  )
  const fields = form({ class: 'card stack', keydown }, decide, question.element, submit)
  return { content: h('div', { class: 'split' }, fields, region.element), refresh }
}

function describeFilter(filter: Trial['filter'], dialect: 'postgres' | 'mysql' | 'sqlite'): Child {
  if ('fault' in filter) return notice('warn', filter.fault)
  const sql = filter.sql[dialect]
  if ('fault' in sql) return notice('warn', sql.fault)
  const parameters = sql.values.map((value, index) =>
    h('span', {}, `${dialect === 'postgres' ? '$' : '?'}${index + 1} = `, h('b', {}, JSON.stringify(value))),
  )
  return [
    h('p', { class: 'muted' }, `In a list of this type, the subject may take this action on ${ROWS[filter.kind]}.`),
    snippet('SQL', `WHERE ${sql.text}`, h('div', { class: 'values' }, parameters)),
    !filter.exact &&
      notice('warn', 'This filter is not exact: each row that it selects still needs a check of its own.'),
  ]
}

function describeTestCase(testCase: Trial['testCase']): Child {
  if (!testCase)
    return notice('info', 'The credential was refused before the policy had a say, so there is nothing to test.')
  const { yaml, needsStore } = testCase
  const advice = ['Save it in the policy folder as a ', code('*.test.yaml'), ' file.']
  return [snippet('test case', yaml, h('p', { class: 'hint' }, advice)), needsStore && notice('warn', NEEDS_STORE)]
}
