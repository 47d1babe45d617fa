import type { News, RecentDecision, RecentDisagreement, Status } from './answers.js'
import { Failure, messageOf, send } from './api.js'

export const MAX_DECISIONS = 500
const MAX_DISAGREEMENTS = 100
const RETRY_MS = 2000

type Change = 'status' | 'reload' | 'decisions' | 'disagreements' | 'refused'

/** What the service has streamed since this page was opened. The newest comes first. */
export class Live {
  status: Status | undefined
  /** Why nothing is arriving. */
  fault: string | undefined
  decisions: RecentDecision[] = []
  disagreements: RecentDisagreement[] = []
  skipped = 0
  readonly #changes = new EventTarget()
  #filter = ''
  #connection: AbortController | undefined

  constructor() {
    // A browser may keep a page that has been left, with its connections, for the Back button.
    addEventListener('pagehide', () => this.#connection?.abort())
    addEventListener('pageshow', ({ persisted }) => persisted && this.#connection && this.connect())
  }

  on(change: Change, listener: () => void): void {
    this.#changes.addEventListener(change, listener)
  }

  /** Where decisions come too fast to be shown, has those that match this filter sent first. */
  prefer(filter: string): void {
    if (filter === this.#filter) return
    this.#filter = filter
    this.connect()
  }

  connect(): void {
    this.#connection?.abort()
    const { signal } = (this.#connection = new AbortController())
    this.#read(this.#filter, signal).catch((error: unknown) => {
      if (signal.aborted) return
      if (error instanceof Failure && error.code?.startsWith('caller_')) return this.#tell('refused')
      this.fault = error instanceof Failure ? messageOf(error) : 'The connection was lost.'
      this.#tell('status')
      setTimeout(() => signal.aborted || this.connect(), RETRY_MS)
    })
  }

  clear(): void {
    this.decisions = []
    this.skipped = 0
    this.#tell('decisions')
  }

  async #read(filter: string, signal: AbortSignal): Promise<never> {
    const { body } = await send('POST', 'console/api/feed', { body: { filter }, signal })
    const reader = (body as NonNullable<typeof body>).pipeThrough(new TextDecoderStream()).getReader()
    let [rest, count] = ['', 0]
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (rest + chunk.value).split('\n')
      rest = lines.pop() ?? ''
      for (const line of lines) this.#take(JSON.parse(line) as News, count++ === 0)
    }
    throw new Failure('The service has stopped.')
  }

  #take({ status, decisions = [], disagreements = [], skipped = 0 }: News, isFirst: boolean): void {
    if (status) {
      const wasReloaded = !isFirst || this.fault !== undefined
      this.status = status
      this.fault = undefined
      this.#tell('status')
      if (wasReloaded) this.#tell('reload')
    }
    if (decisions.length + skipped > 0) {
      this.decisions = [...decisions.toReversed(), ...this.decisions].slice(0, MAX_DECISIONS)
      this.skipped += skipped
      this.#tell('decisions')
    }
    const news = disagreements.filter(({ id }) => !this.disagreements.some((known) => known.id === id))
    if (news.length === 0) return
    this.disagreements = [...news, ...this.disagreements].sort((a, b) => b.time - a.time).slice(0, MAX_DISAGREEMENTS)
    this.#tell('disagreements')
  }

  #tell(change: Change): void {
    this.#changes.dispatchEvent(new Event(change))
  }
}
