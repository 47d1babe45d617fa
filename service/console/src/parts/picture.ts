import type { Picture } from '../answers.js'
import { h, svg } from '../dom.js'

type Node = Picture['nodes'][number]
type Box = Node & { depth: number; row: number; x: number; y: number; width: number }

const [HEIGHT, ROW, GAP, MARGIN, PADDING] = [32, 44, 52, 4, 12]
// Names are in a monospace font, so they need no measuring.
const [NAME_EM, NOTE_EM] = [7.9, 6.7]
const MAX_LABEL = 32

/** A graph without cycles, from left to right. Each node is a button. */
export function drawPicture(label: string, nodes: Node[], focus: string, onPick: (name: string) => void): HTMLElement {
  const boxes = layOut(nodes)
  const all = [...boxes.values()]
  const edges = all.flatMap((box) => box.after.map((name) => edge(boxes.get(name) as Box, box, all)))
  const width = Math.max(...all.map((box) => box.x + box.width)) + MARGIN
  const height = Math.max(...all.map((box) => box.y)) + HEIGHT + MARGIN
  const drawn = all
    .sort((a, b) => a.depth - b.depth || a.row - b.row)
    .map((box) => drawBox(box, box.name === focus, onPick))
  return h('div', { class: 'picture' }, svg('svg', { width, height, role: 'group', 'aria-label': label }, edges, drawn))
}

/** Each node hangs from the deepest of those before it. Leaves take a row each, and the others sit amid their own. */
function layOut(nodes: Node[]): Map<string, Box> {
  const boxes = new Map(
    nodes.map((node): [string, Box] => [node.name, { ...node, depth: -1, row: 0, x: 0, y: 0, width: 0 }]),
  )
  const children = new Map<Box | undefined, Box[]>()
  const settle = (box: Box): Box => {
    if (box.depth >= 0) return box
    const [parent] = box.after.map((name) => settle(boxes.get(name) as Box)).sort((a, b) => b.depth - a.depth)
    box.depth = parent ? parent.depth + 1 : 0
    children.set(parent, [...(children.get(parent) ?? []), box])
    return box
  }
  const widths: number[] = []
  for (const box of boxes.values()) {
    const { depth, name, note } = settle(box)
    const width = 2 * PADDING + labelOf(name).length * NAME_EM + (note ? PADDING + note.length * NOTE_EM : 0)
    box.width = Math.ceil(width)
    widths[depth] = Math.max(widths[depth] ?? 0, box.width)
  }

  let rows = 0
  const place = (box: Box): number => {
    const below = children.get(box)?.map(place) ?? [rows++]
    box.row = (Math.min(...below) + Math.max(...below)) / 2
    box.x = widths.slice(0, box.depth).reduce((sum, width) => sum + width + GAP, MARGIN)
    box.y = MARGIN + box.row * ROW
    box.width = widths[box.depth] ?? 0
    return box.row
  }
  children.get(undefined)?.forEach(place)
  return boxes
}

function edge(from: Box, to: Box, all: Box[]): SVGElement {
  const [x1, y1, x2, y2] = [from.x + from.width, from.y + HEIGHT / 2, to.x - 2, to.y + HEIGHT / 2]
  // One that skips columns rises until it is clear of their nodes, or it would seem to end at one.
  const skipped = all.filter(({ depth }) => depth > from.depth && depth < to.depth)
  let lane = y1
  while (skipped.some(({ y }) => lane >= y && lane <= y + HEIGHT)) lane -= ROW / 2
  const detour =
    to.depth - from.depth > 1 ? `C${x1 + GAP / 2} ${y1} ${x1 + GAP / 2} ${lane} ${x1 + GAP} ${lane}H${x2 - GAP}` : ''
  const curve = `C${x2 - GAP / 2} ${detour ? lane : y1} ${x2 - GAP / 2} ${y2} ${x2 - 6} ${y2}`
  return svg('path', { class: 'edge', d: `M${x1} ${y1}${detour}${curve}H${x2}m-5 -4l5 4l-5 4` })
}

function drawBox(
  { name, after, note, x, y, width }: Box,
  isFocus: boolean,
  onPick: (name: string) => void,
): SVGElement {
  const keydown = (event: KeyboardEvent): void => {
    if (event.key !== 'Enter' && event.key !== ' ') return
    event.preventDefault()
    onPick(name)
  }
  const description = [note, after.length > 0 && `follows ${after.join(', ')}`].filter(Boolean).join('; ')
  const middle = y + HEIGHT / 2
  return svg(
    'g',
    {
      class: 'node',
      role: 'button',
      tabindex: 0,
      'aria-label': name,
      'aria-description': description,
      'aria-pressed': String(isFocus),
      click: () => onPick(name),
      keydown,
    },
    svg('title', {}, name),
    svg('rect', { x, y, width, height: HEIGHT, rx: 7 }),
    svg('text', { x: x + PADDING, y: middle }, labelOf(name)),
    note && svg('text', { class: 'note', x: x + width - PADDING, y: middle }, note),
  )
}

function labelOf(name: string): string {
  return name.length > MAX_LABEL ? `${name.slice(0, MAX_LABEL - 1)}…` : name
}
