// GATEWRIGHT_SEED and GATEWRIGHT_POLICIES run the random cases with another seed, or for longer.
import { isDeepStrictEqual } from 'node:util'
import t from 'tap'
import { createPdp } from '../../../service/dist/index.js'
import { folderWith } from '../../../service/test/support/files.js'
import { needs } from '../../../service/test/support/programs.js'
import { filterOf, leaf } from './support/filters.js'
import { randomCases, randomLooseRows, randomRows } from './support/random-cases.js'
import { BEYOND_DOUBLES, BOUNDS, COLUMNS, DECLARED, STATED, UUID } from './support/table.js'
import * as hold from './support/targets.js'

t.setTimeout(300_000)

const seed = Number(process.env.GATEWRIGHT_SEED ?? 1)
const policies = Number(process.env.GATEWRIGHT_POLICIES ?? 60)
const rows = randomRows(50, seed)
const looseRows = randomLooseRows(15, seed)

const postgres = await hold.postgresTarget(t, rows)
const prisma = await hold.prismaTarget(postgres.db)
const predicate = hold.predicateTarget(rows)
const stating = (...types) => Object.fromEntries(Object.entries(STATED).filter(([, { type }]) => types.includes(type)))
const needsMariaDb = needs('mariadbd', 'mariadb-server-core')

// `least` is what docs/lists.md tells a caller to state in any case. `share` of the random filters must render.
const targets = [
  { name: 'the predicate', select: predicate, share: 1 },
  { name: 'PostgreSQL', select: postgres, share: 0.97 },
  { name: 'SQLite', select: await hold.sqliteTarget(t, rows), least: stating('boolean', 'list'), share: 0.97 },
  {
    name: 'MariaDB',
    options: needsMariaDb,
    select: needsMariaDb.skip ? undefined : await hold.mariaDbTarget(t, rows),
    least: stating('boolean', 'list'),
    share: 0.97,
  },
  { name: 'mingo', select: hold.mongoTarget(rows), share: 0.7 },
  { name: 'Prisma', select: prisma, least: stating('uuid', 'list'), share: 0.55 },
]

/** The cases that a target renders. It may refuse one, but only with a typed error. */
async function compare(t, { select }, cases, columns) {
  const rendered = []
  const wrong = []
  for (const one of cases) {
    try {
      const selected = await select(one.filter, { columns, willCheckRows: true })
      rendered.push(one)
      if (!isDeepStrictEqual(selected, one.allowed)) wrong.push({ ...one, selected })
    } catch (error) {
      if (error.code !== 'filter_unsupported') wrong.push({ ...one, error: error.message })
    }
  }
  t.equal(wrong.length, 0, `${rendered.length} of ${cases.length} rendered`, { first: JSON.stringify(wrong[0]) })
  return rendered
}

const cases = []
for (const { access, directory, requests } of randomCases(policies, 6, seed)) {
  const pdp = await createPdp({ policy: folderWith({ 'access.yaml': access, 'directory.yaml': directory }) })
  for (const request of requests) {
    const { action, ...asking } = request
    const checks = [...rows, ...looseRows].map(({ id, ...attributes }) => ({
      action,
      resource: { type: 'doc', id, attributes },
    }))
    const decisions = await pdp.batch({ ...asking, checks })
    const allowed = rows.filter((_, index) => decisions[index].allowed).map(({ id }) => id)
    const looseAllowed = looseRows.filter((_, index) => decisions[rows.length + index].allowed).map(({ id }) => id)
    const isRestricted = decisions.some(({ fields, obligations }) => fields ?? obligations)
    const filter = await pdp.filter({ ...request, resourceType: 'doc' })
    cases.push({ filter, allowed, looseAllowed, isRestricted, request, access, directory })
  }
}
const isPartial = ({ allowed }) => allowed.length > 0 && allowed.length < rows.length

t.test('the random cases reach every operator, and many allow some rows and not others', async (t) => {
  const written = JSON.stringify(cases.map(({ filter }) => filter))
  for (const operator of 'and or eq ne in nin lt lte gt gte hasSome hasNone exists'.split(' ')) {
    t.ok(written.includes(`"operator":"${operator}"`), operator)
  }
  t.ok(written.includes('"value":{"field"'), 'two attributes of one row')
  t.same(new Set(cases.map(({ filter }) => filter.kind)), new Set(['all', 'none', 'conditional']))
  t.ok(cases.filter(isPartial).length > cases.length / 3, `${cases.filter(isPartial).length} of ${cases.length}`)
})

for (const target of targets) {
  t.test(
    `in ${target.name}, a random filter selects just the rows that authorize allows`,
    { ...target.options },
    async (t) => {
      await compare(t, target, cases, target.least)
      const rendered = await compare(t, target, cases, STATED)
      t.ok(rendered.filter(isPartial).length >= cases.filter(isPartial).length * target.share, 'few are refused')
    },
  )
}

t.test('the predicate also agrees on rows whose attributes are absent or of any type', async (t) => {
  const loose = cases.map((one) => ({ ...one, allowed: one.looseAllowed }))
  t.equal((await compare(t, { select: hold.predicateTarget(looseRows) }, loose)).length, cases.length)
})

t.test('no filter is exact where a row is granted with fields or obligations', async (t) => {
  t.same(new Set(cases.filter((one) => one.isRestricted).map(({ filter }) => filter.exact)), new Set([false]))
})

// In a random filter one comparison can hide another, so each is also tried alone.
function* leavesOn(field, type) {
  const each = (operators, values) =>
    operators.flatMap((operator) => values.map((value) => leaf(field, operator, value)))
  const lists = [[], ['ana', 25], [true, 'ana'], ['True']]
  yield* each(['eq', 'ne'], [null, 'ana', '25', '025', 2.5, true, UUID, UUID.toUpperCase(), BEYOND_DOUBLES])
  yield* each(['in', 'nin'], lists)
  yield* each(['hasSome', 'hasNone'], [...lists, [null], [null, 'ana']])
  yield* each(['exists'], [true, false])
  yield* each(['isEmpty'], [true])
  yield* each(['lt', 'lte', 'gt', 'gte'], [...(BOUNDS[type] ?? []), { field: 'seen' }, { field: 'amount' }])
  yield* each(
    ['eq', 'ne', 'in', 'nin', 'hasSome', 'hasNone'],
    ['title', 'amount', 'locked', 'mixed'].map((field) => ({ field })),
  )
}

const alone = ['ownerId', 'ref', 'level', 'amount', 'big', 'locked', 'due', 'tags', 'value', 'mixed']
  .flatMap((field) => [...leavesOn(field, COLUMNS[field].type)])
  .map((condition) => ({ filter: filterOf(condition, DECLARED), allowed: predicate(filterOf(condition)) }))

for (const target of targets.slice(1)) {
  t.test(
    `in ${target.name}, each comparison alone selects what the predicate does`,
    { ...target.options },
    async (t) => {
      t.ok((await compare(t, target, alone, STATED)).length > alone.length / 2)
    },
  )

  t.test(`in ${target.name}, owner, tenant and id need no declared type`, { ...target.options }, async (t) => {
    const conditions = [
      ...['ana', 'ana ', '25', UUID].flatMap((id) => [leaf('ownerId', 'eq', id), leaf('ownerId', 'ne', id)]),
      ...['acme', '7'].map((tenant) => leaf('tenantId', 'eq', tenant)),
      leaf('id', 'in', ['3', '04', '5x']),
      leaf('teamId', 'nin', ['1', '025']),
      leaf('big', 'eq', BEYOND_DOUBLES),
      leaf('ref', 'eq', UUID),
    ]
    const plain = conditions.map((one) => ({ filter: filterOf(one), allowed: predicate(filterOf(one)) }))
    t.equal((await compare(t, target, plain)).length, plain.length)
  })
}

t.test('without `fields`, Prisma takes a value of the right type and rejects any other', async (t) => {
  const select = (condition) => prisma(filterOf(condition), { fields: undefined })
  for (const condition of [leaf('ownerId', 'ne', '25'), leaf('id', 'in', [3, 2.5]), leaf('locked', 'ne', true)]) {
    t.strictSame(await select(condition), predicate(filterOf(condition)))
  }
  for (const condition of [leaf('level', 'eq', '25'), leaf('ownerId', 'eq', 25), leaf('locked', 'eq', 'true')]) {
    await t.rejects(select(condition), { name: 'PrismaClientValidationError' })
  }
})
