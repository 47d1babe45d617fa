// In production, Gatewright is a sidecar or a shared service. The example starts its own, so that one command runs it.
import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url))

/** Gives the options for its clients. It ends with this process, and so does its store. */
export function startGatewright() {
  const apiKey = randomBytes(32).toString('hex')
  const data = mkdtempSync(join(tmpdir(), 'gatewright-example-'))
  const args = [pathOf('../../service/bin/gatewright.js'), 'serve', '--port', '0', '--data', data]
  const env = { GATEWRIGHT_CONFIG: pathOf('config.yaml'), ...process.env, NOTES_KEY: apiKey }
  const service = spawn(process.execPath, args, { env, stdio: ['ignore', 'inherit', 'pipe'] })
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => service.kill())
  service.on('close', (code) => process.exit(code ?? 1))
  process.on('exit', () => {
    service.kill()
    rmSync(data, { recursive: true, force: true })
  })

  return new Promise((resolve) => {
    createInterface(service.stderr).on('line', (line) => {
      const url = /"url":"([^"]+)"/.exec(line)?.[1]
      if (url) resolve({ url, apiKey })
      else if (!line.startsWith('{"level":30')) console.error(line)
    })
  })
}
