import { hash } from 'node:crypto'
import { writeFile } from 'node:fs/promises'
import { readBody } from '../files/read-body.js'
import { installAt } from './go-tool.js'

const TIMEOUT_MS = 10 * 60_000
const MAX_PROGRAM_BYTES = 256 * 1024 * 1024
const MAX_CHECKSUM_BYTES = 1024

const ASSETS: Record<string, string> = {
  'linux x64': 'opa_linux_amd64_static',
  'linux arm64': 'opa_linux_arm64_static',
  'darwin x64': 'opa_darwin_amd64',
  'darwin arm64': 'opa_darwin_arm64_static',
  'win32 x64': 'opa_windows_amd64.exe',
}

/** Installs this machine's program from a release, if it matches the `.sha256` file that is published beside it. */
export async function downloadOpa(releaseUrl: string, path: string): Promise<void> {
  const asset = ASSETS[`${process.platform} ${process.arch}`]
  if (!asset) throw new Error(`OPA has no release for ${process.platform} on ${process.arch}`)

  const published = await download(`${releaseUrl}/${asset}.sha256`, MAX_CHECKSUM_BYTES)
  const expected = /^[0-9a-f]{64}\b/.exec(published.toString())?.[0]
  if (!expected) throw new Error(`${asset}.sha256 holds no checksum`)

  const program = await download(`${releaseUrl}/${asset}`, MAX_PROGRAM_BYTES)
  if (hash('sha256', program) !== expected) throw new Error(`${asset} does not match its checksum`)
  await installAt(path, (draft) => writeFile(draft, program, { mode: 0o755 }))
}

async function download(url: string, maxBytes: number): Promise<Buffer> {
  return readBody(await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) }), maxBytes)
}
