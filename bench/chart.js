import { count } from './figures.js'

const PANELS = [
  { key: 'rate', title: 'Requests a second', hint: 'more is better', show: count },
  { key: 'p99', title: 'p99 latency', hint: 'less is better', show: (value) => `${value.toFixed(1)} ms` },
  {
    key: 'megabytes',
    title: 'Peak resident memory',
    hint: 'less is better',
    show: (value) => `${value.toFixed(0)} MB`,
  },
]
const [LEFT, TOP, PANEL_WIDTH, BAR_WIDTH, ROW] = [136, 66, 236, 150, 32]

// It has a background of its own, because a page's theme need not be the one that the browser prefers.
const STYLE = `
    svg { font: 14px system-ui, sans-serif }
    text { fill: #1f2328 } .hint { fill: #59636e; font-size: 12px } .strong { font-weight: 600 }
    .card { fill: #fff; stroke: #d1d9e0 } .ours { fill: #0969da } .peer { fill: #8c959f } .bare { fill: none; stroke: #8c959f }
    @media (prefers-color-scheme: dark) {
      text { fill: #f0f6fc } .hint { fill: #9198a1 }
      .card { fill: #0d1117; stroke: #3d444d } .ours { fill: #4493f8 } .peer { fill: #656c76 }
    }`

/** Bars from zero, as SVG. The first result is Gatewright's, and the last is bare Fastify's, which decides nothing. */
export function drawChart(results) {
  const [width, height] = [LEFT + PANELS.length * PANEL_WIDTH, TOP + results.length * ROW + 34]
  const text = (x, y, kind, words) => `<text x="${x}" y="${y}" class="${kind}">${words}</text>`
  const rowText = (x, row, words) => text(x, TOP + row * ROW + 15, row === 0 ? 'strong' : '', words)
  const kindOf = (row) => (row === 0 ? 'ours' : row === results.length - 1 ? 'bare' : 'peer')

  const panels = PANELS.flatMap(({ key, title, hint, show }, index) => {
    const x = LEFT + index * PANEL_WIDTH
    const greatest = Math.max(...results.map((result) => result[key]))
    const bars = results.flatMap((result, row) => {
      const length = Math.max(1, Math.round((BAR_WIDTH * result[key]) / greatest))
      const bar = `<rect x="${x}" y="${TOP + row * ROW}" width="${length}" height="20" rx="2" class="${kindOf(row)}"/>`
      return [bar, rowText(x + length + 6, row, show(result[key]))]
    })
    return [text(x, 32, 'strong', title), text(x, 50, 'hint', hint), ...bars]
  })
  const parts = [
    `<title>${results.map(({ name, rate }) => `${name}: ${count(rate)} a second`).join('; ')}</title>`,
    `<style>${STYLE}\n  </style>`,
    `<rect x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="6" class="card"/>`,
    ...results.map(({ name }, row) => rowText(20, row, name)),
    ...panels,
    text(
      20,
      height - 16,
      'hint',
      'One check a request, over HTTP, on one core. Bare Fastify parses the body and decides nothing.',
    ),
  ]
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img">\n  ${parts.join('\n  ')}\n</svg>\n`
}
