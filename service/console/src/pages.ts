import type { Context, View } from './view.js'
import { accessView } from './views/access.js'
import { decisionsView } from './views/decisions.js'
import { hierarchyView } from './views/hierarchy.js'
import { playgroundView } from './views/playground.js'
import { policyView } from './views/policy.js'
import { subjectsView } from './views/subjects.js'
import { tenantRolesView } from './views/tenant-roles.js'

export interface Page {
  name: string
  title: string
  lead: string
  /** An SVG path, 20 by 20. */
  icon: string
  build: (context: Context) => View
  isDirectory?: true
}

export const PAGES: Page[] = [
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
