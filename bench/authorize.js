// POST /v1/authorize beside bare Fastify. Usage: npm run bench [-- ROUNDS]
import { cpus } from 'node:os'
import { join } from 'node:path'
import { gatewright, here, interleave, quantile, scratch, startServer, writeBodies } from './harness.js'
import { checks } from './workload.js'

const rounds = Number(process.argv[2] ?? 15)
const policy = ['--policy', here('policy')]
const commands = {
  'Bare Fastify': (port) => [process.execPath, here('servers/bare-fastify.js'), port],
  'Gatewright, decision log on': gatewright(...policy, '--decision-log', join(scratch, 'decisions.log')),
  'Gatewright, decision log off': gatewright(...policy, '--decision-log', 'off'),
}

const bodies = writeBodies('checks', checks())
const targets = []
for (const [name, command] of Object.entries(commands)) {
  const server = await startServer(command)
  targets.push({ ...server, name, url: `${server.url}/v1/authorize`, bodies })
}
const outcomes = await interleave(targets, rounds)

console.log(`${cpus()[0].model}, Node ${process.version}, medians of ${rounds} rounds\n`)
console.log(
  '| server | share of bare Fastify (quartiles) | requests a second | p99 | peak resident |\n|---|---|---|---|---|',
)
targets.forEach(({ name, peakMegabytes }, index) => {
  const median = (key) =>
    quantile(
      outcomes[index].map((outcome) => outcome[key]),
      0.5,
    )
  const ratios = outcomes[index].map(({ rate }, round) => (100 * rate) / outcomes[0][round].rate)
  const [low, middle, high] = [0.25, 0.5, 0.75].map((fraction) => quantile(ratios, fraction).toFixed(0))
  const rate = (Math.round(median('rate') / 100) * 100).toLocaleString('en')
  console.log(
    `| ${name} | ${middle}% (${low} to ${high}) | ${rate} | ${median('p99').toFixed(1)} ms | ${peakMegabytes().toFixed(0)} MB |`,
  )
})
