import type { Session } from './answers.js'
import { keepKey } from './api.js'
import { fill, h, svg } from './dom.js'
import { Live } from './live.js'
import { button } from './parts/controls.js'
import { closeDrawer } from './parts/drawer.js'
import { brand, notice } from './parts/marks.js'
import type { Context, Draft, View } from './view.js'
import { accessView } from './views/access.js'
import { decisionsView } from './views/decisions.js'
import { hierarchyView } from './views/hierarchy.js'
import { playgroundView } from './views/playground.js'
import { policyView } from './views/policy.js'
import { subjectsView } from './views/subjects.js'
import { tenantRolesView } from './views/tenant-roles.js'

interface Page {
  name: string
  title: string
  lead: string
  /** An SVG path, 20 by 20. */
  icon: string
  build: (context: Context) => View
  isDirectory?: true
}

const PAGES: Page[] = [
  {
    name: 'access',
    title: 'Access',
    lead: 'Who can do what, within their own tenant. Open a cell to see its rules.',
    icon: 'M3 3h14v14H3zM3 8h14M8 3v14',
    build: accessView,
  },
  {
    name: 'hierarchy',
    title: 'Hierarchy',
    lead: 'How roles build on each other, and how far a role on a scope reaches.',
    icon: 'M2 8h5v4H2zM13 3h5v4h-5zM13 13h5v4h-5zM7 10h3M13 5h-3v10h3',
    build: hierarchyView,
  },
  {
    name: 'playground',
    title: 'Playground',
    lead: 'Ask the live policy a question, and see why. Nothing here is logged.',
    icon: 'M6 3.5v13l10-6.5z',
    build: playgroundView,
  },
  {
    name: 'decisions',
    title: 'Decisions',
    lead: 'What the service has decided since this console was opened.',
    icon: 'M2 10h3.5l2.5-6 4 12 2.5-6H18',
    build: decisionsView,
  },
  {
    name: 'policy',
    title: 'Policy',
    lead: 'What is serving, how its reloads went, and where a shadow policy disagrees.',
    icon: 'M5 2.5h7l3.5 3.5v11.5H5zM8 9.5h4.5M8 13h4.5',
    build: policyView,
  },
  {
    name: 'subjects',
    title: 'Subjects',
    lead: 'Find a subject, and change what it holds.',
    icon: 'M10 3a3.2 3.2 0 1 0 0 6.4A3.2 3.2 0 0 0 10 3zM3.5 17c.5-6 12.5-6 13 0',
    build: subjectsView,
    isDirectory: true,
  },
  {
    name: 'tenant-roles',
    title: 'Tenant roles',
    lead: 'The roles that a tenant has made for itself.',
    icon: 'M10 2.5l6.5 2.3c0 6-1.5 10.2-6.5 12.7-5-2.5-6.5-6.7-6.5-12.7z',
    build: tenantRolesView,
    isDirectory: true,
  },
]

const NEEDS_ADMIN: View = {
  content: notice(
    'info',
    'This needs an admin key. Start the service with GATEWRIGHT_ADMIN_KEY set, and enter that key here.',
  ),
}

/** The navigation, and the view that the URL's fragment names. */
export function openShell(session: Session): void {
  const pages = PAGES.filter(({ isDirectory }) => isDirectory ?? session.tenant === undefined)
  const live = new Live()
  const views = new Map<Page, View>()
  const links = new Map(pages.map((page) => [page, linkTo(page)]))
  const [heading, lead, content] = [h('h1', { tabindex: -1 }), h('p', { class: 'muted' }), h('div', { class: 'stack' })]
  const [banner, state] = [h('div', { class: 'stack' }), h('div', { class: 'state' })]
  let current: View | undefined

  function show(draft?: Draft): void {
    const page = pages.find(({ name }) => `#${name}` === location.hash) ?? pages[0]
    if (!page) return
    current =
      views.get(page) ?? (page.isDirectory && !session.isAdmin ? NEEDS_ADMIN : page.build({ session, live, tryOut }))
    views.set(page, current)
    for (const [linked, link] of links) link.ariaCurrent = linked === page ? 'page' : null
    document.title = `${page.title} · Gatewright`
    closeDrawer()
    fill(heading, page.title)
    fill(lead, page.lead)
    fill(content, current.content)
    current.refresh?.(draft)
  }

  function tryOut(draft: Draft): void {
    history.pushState(null, '', '#playground')
    show(draft)
    heading.focus()
  }

  live.on('status', () => {
    const { status, fault } = live
    const failing = status?.errors.filter(({ mendedAt }) => mendedAt === undefined) ?? []
    fill(
      state,
      h('span', { class: `dot ${fault ? 'bad' : 'good'}` }),
      fault ? 'Offline' : 'Live',
      status && h('code', { title: 'The policy’s hash' }, status.policy),
    )
    fill(
      banner,
      fault && notice('warn', `${fault} Trying again…`),
      failing.map(({ source }) =>
        notice(
          'bad',
          `The ${source} was not reloaded. The last good one goes on serving. `,
          h('a', { href: '#policy' }, 'See the error'),
        ),
      ),
    )
  })
  live.on('reload', () => current?.refresh?.())
  live.on('refused', forgetKey)
  addEventListener('hashchange', () => {
    show()
    heading.focus()
  })

  fill(
    document.body,
    button('Skip to content', () => heading.focus(), { class: 'skip' }),
    h(
      'header',
      { class: 'side' },
      brand(),
      h('nav', { 'aria-label': 'Views' }, [...links.values()]),
      h('div', { class: 'foot' }, state, keyLine(session)),
    ),
    h('main', { class: 'stack' }, banner, h('div', {}, heading, lead), content),
  )
  show()
  if (session.tenant === undefined) live.connect()
}

function linkTo({ name, title, icon }: Page): HTMLElement {
  return h(
    'a',
    { href: `#${name}` },
    svg('svg', { viewBox: '0 0 20 20', 'aria-hidden': 'true' }, svg('path', { d: icon })),
    title,
  )
}

function keyLine({ key }: Session): HTMLElement | undefined {
  if (key === undefined) return undefined
  return h(
    'div',
    { class: 'state' },
    'Key',
    h('code', {}, key),
    button('Forget', forgetKey, { class: 'link', 'aria-label': 'Forget the key' }),
  )
}

/** Loading the page again drops all that the key has shown. */
function forgetKey(): void {
  keepKey(undefined)
  location.reload()
}
