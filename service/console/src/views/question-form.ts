import type { Choices, Question } from '../answers.js'
import { ask, Failure } from '../api.js'
import { fill, h } from '../dom.js'
import { afterPause, field, input, offer, suggestions, Switch, textarea } from '../parts/controls.js'
import type { Draft } from '../view.js'

/** The playground's fields. */
export class QuestionForm {
  readonly element: HTMLElement
  readonly #mode = new Switch('Subject', { claims: 'Claims', token: 'Token', nobody: 'Nobody' }, () => this.#showMode())
  readonly #pick = h('select', { change: () => this.#takePick() })
  readonly #claims = textarea(4)
  readonly #token = textarea(6, { placeholder: 'Paste a JWT. The service verifies it.' })
  readonly #type = input({ required: true, maxlength: 4096, input: afterPause(() => this.#followType()) })
  readonly #action = input({ required: true })
  readonly #id = input({ placeholder: 'optional' })
  readonly #attributes = textarea(6)
  readonly #context = textarea(2, { placeholder: '{}' })
  readonly #fields = input({ placeholder: 'title, body' })
  readonly #lists = { types: suggestions(this.#type), actions: suggestions(this.#action), ids: suggestions(this.#id) }
  readonly #more = h(
    'details',
    {},
    h('summary', {}, 'Context and fields'),
    h('div', { class: 'stack' }, field('Context', this.#context), field('Fields', this.#fields)),
  )
  readonly #byMode = {
    claims: h('div', { class: 'stack' }, field('Pick a subject', this.#pick), field('Claims', this.#claims)),
    token: field('Token', this.#token),
  }
  #picks: object[] = []
  /** The attributes as they were offered. Until they are edited, they follow the type. */
  #sample = ''

  constructor() {
    const { types, actions, ids } = this.#lists
    this.element = h(
      'div',
      { class: 'stack' },
      h('div', { class: 'bar' }, h('h2', {}, 'Subject'), this.#mode.element),
      Object.values(this.#byMode),
      h('h2', { class: 'divided' }, 'Action and resource'),
      h(
        'div',
        { class: 'row' },
        field('Type', this.#type, types),
        field('Action', this.#action, actions),
        field('Id', this.#id, ids),
      ),
      field('Attributes', this.#attributes),
      this.#more,
    )
    this.#showMode()
  }

  /** Brings the choices up to date. Gives whether it has put a new question in the fields. */
  async load(draft?: Draft): Promise<boolean> {
    const type = draft && ('resource' in draft ? draft.resource.type : draft.type)
    const choices = await ask('choices', { type: type ?? (this.#type.value || undefined) })
    this.#offer(choices)
    const isUntouched = this.#type.value === '' && this.#claims.value === '' && this.#token.value === ''
    if (!draft && !isUntouched) return false
    this.#write(draft && 'resource' in draft ? draft : sampleQuestion(choices, draft))
    return this.#type.value !== ''
  }

  /** The body of a request. @throws Failure */
  read(): string {
    const { value: mode } = this.#mode
    const token = this.#token.value.replace(/^\s*Bearer\s/i, '').replace(/\s/g, '')
    if (mode === 'token' && token === '') throw new Failure('Paste a token first.')
    const subject =
      mode === 'claims'
        ? object({ claims: jsonIn('Claims', this.#claims) ?? '{}' })
        : mode === 'token' && JSON.stringify({ token })
    const fields = this.#fields.value
      .split(',')
      .map((name) => name.trim())
      .filter(Boolean)
    return object({
      subject,
      action: JSON.stringify(this.#action.value),
      resource: object({
        type: JSON.stringify(this.#type.value),
        id: this.#id.value && JSON.stringify(this.#id.value),
        attributes: jsonIn('Attributes', this.#attributes),
      }),
      context: jsonIn('Context', this.#context),
      fields: fields.length > 0 && JSON.stringify(fields),
    })
  }

  #write({ subject, action, resource, context, fields }: Question): void {
    this.#mode.value = subject ? 'claims' : 'nobody'
    this.#claims.value = pretty(subject?.claims)
    this.#action.value = action
    this.#type.value = resource.type
    this.#id.value = String(resource.id ?? '')
    this.#attributes.value = this.#sample = pretty(resource.attributes)
    this.#context.value = pretty(context)
    this.#fields.value = fields?.join(', ') ?? ''
    this.#more.open = context !== undefined || fields !== undefined
    this.#showMode()
  }

  #offer(choices: Choices): void {
    const { claimNames, roles, subjects, types, type } = choices
    offer(this.#lists.types, types)
    offer(this.#lists.actions, type?.actions ?? [])
    offer(this.#lists.ids, type?.ids ?? [])
    this.#picks = [
      ...roles.map((role) => sampleClaims(choices, role)),
      ...subjects.map((id) => ({ [claimNames.id]: id })),
    ]
    const group = (label: string, names: string[], first: number): HTMLElement | false =>
      names.length > 0 &&
      h(
        'optgroup',
        { label },
        names.map((name, index) => h('option', { value: first + index }, name)),
      )
    fill(
      this.#pick,
      h('option', { value: '' }, 'A role, or someone in the directory…'),
      group('With the role', roles, 0),
      group('In the directory', subjects, roles.length),
    )
  }

  #takePick(): void {
    if (this.#pick.value !== '') this.#claims.value = pretty(this.#picks[Number(this.#pick.value)])
  }

  async #followType(): Promise<void> {
    const typed = this.#type.value
    // Suggestions are a convenience. If the service is away, deciding will say so.
    const choices = await ask('choices', { type: typed || undefined }).catch(() => undefined)
    if (!choices || typed !== this.#type.value) return
    this.#offer(choices)
    if (choices.type?.name === typed && this.#attributes.value === this.#sample) {
      this.#attributes.value = this.#sample = pretty(choices.type.attributes)
    }
  }

  #showMode(): void {
    for (const [mode, element] of Object.entries(this.#byMode)) element.hidden = mode !== this.#mode.value
  }
}

function sampleQuestion(choices: Choices, draft?: Exclude<Draft, Question>): Question {
  const { type, roles } = choices
  const { role, action = type?.actions[0] ?? '', isSignedIn = true } = draft ?? { role: roles[0] }
  const subject = isSignedIn ? { claims: sampleClaims(choices, role) } : undefined
  return { subject, action, resource: { type: type?.name ?? '', attributes: type?.attributes } }
}

function sampleClaims({ claimNames: names }: Choices, role: string | undefined): Record<string, unknown> {
  return { [names.id]: 'u1', [names.tenant]: 'acme', ...(role !== undefined && { [names.roles]: [role] }) }
}

/** One line for each key. */
function pretty(value: object | undefined): string {
  const lines = Object.entries(value ?? {}).map(([key, inner]) => `  ${JSON.stringify(key)}: ${JSON.stringify(inner)}`)
  return lines.length > 0 ? `{\n${lines.join(',\n')}\n}` : ''
}

/** The text as it was typed: parsing it here would round a large integer into another id, unseen by the service. */
function jsonIn(label: string, { value }: HTMLTextAreaElement): string | undefined {
  if (value.trim() === '') return undefined
  try {
    JSON.parse(value)
    return value
  } catch (error) {
    throw new Failure(`${label}: this is not JSON. ${(error as Error).message}`)
  }
}

/** Joins members that are JSON already. */
function object(members: Record<string, string | false | undefined>): string {
  const given = Object.entries(members).flatMap(([key, json]) => (json ? `"${key}":${json}` : []))
  return `{${given.join(',')}}`
}
