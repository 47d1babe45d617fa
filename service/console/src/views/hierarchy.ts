import { ask } from '../api.js'
import { h } from '../dom.js'
import { searchBox } from '../parts/controls.js'
import { card, empty, notice } from '../parts/marks.js'
import { drawPicture } from '../parts/picture.js'
import { Region } from '../parts/region.js'
import type { View } from '../view.js'

const TEXTS = {
  roles: {
    title: 'Role hierarchy',
    search: 'Focus on a role',
    hint: 'An arrow leads from a role to one that inherits it. Pick a role to see its relatives alone.',
    none: ['No roles', 'Declare them under “roles” in access.yaml.'],
  },
  scopes: {
    title: 'Scope tree',
    search: 'Focus on a type/id',
    hint: 'A role that is assigned on a scope is held on all that its arrows lead to. Pick a scope to see its branch alone.',
    none: ['No scopes', 'Give resources a parent, in directory.yaml or through the admin API.'],
  },
} as const

export function hierarchyView(): View {
  const panels = [panel('roles'), panel('scopes')]
  return { content: panels.map(({ content }) => content), refresh: () => panels.forEach(({ refresh }) => refresh()) }
}

function panel(query: keyof typeof TEXTS): Required<View> {
  const { title, search, hint, none } = TEXTS[query]
  const region = new Region()
  const focus = searchBox(search, load, { maxlength: 4096 })

  function load(): Promise<boolean> {
    const name = focus.value
    return region.load(async () => {
      const { nodes, isCutShort } = await ask(query, { focus: name || undefined })
      if (nodes.length === 0)
        return name ? empty('Nothing has that name', 'Type the whole name, or clear the box.') : empty(none[0], none[1])
      return [
        drawPicture(title, nodes, name, (picked) => void pick(picked)),
        isCutShort && notice('info', 'This is a part of the whole. Pick or name one to see what is around it.'),
        h('p', { class: 'hint' }, hint),
      ]
    })
  }

  async function pick(name: string): Promise<void> {
    focus.value = focus.value === name ? '' : name
    if (!(await load())) return
    const nodes = [...region.element.querySelectorAll<SVGElement>('.node')]
    ;(nodes.find(({ ariaLabel }) => ariaLabel === name) ?? focus).focus()
  }

  return { content: card(title, focus, region.element), refresh: () => void load() }
}
