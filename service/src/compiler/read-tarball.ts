import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { extract } from 'tar-stream'

const MAX_UNPACKED_BYTES = 256 * 1024 * 1024

/** Unpacks a `.tar.gz` in memory: OPA's bundles name their files from `/`, so they are never unpacked to disk. */
export async function readTarball(gzipped: Buffer): Promise<Map<string, Buffer>> {
  const entries = extract()
  entries.end(gunzipSync(gzipped, { maxOutputLength: MAX_UNPACKED_BYTES }))
  const files = new Map<string, Buffer>()
  for await (const entry of entries) {
    const content = await buffer(entry)
    if (entry.header.type === 'file') files.set(entry.header.name.replace(/^\.?\//, ''), content)
  }
  return files
}
