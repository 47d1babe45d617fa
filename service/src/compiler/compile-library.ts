import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { packagePath } from '../package-root.js'
import { run } from './go-tool.js'
import { readTarball } from './read-tarball.js'

/** Compiles the Rego library to WASM. The same sources give the same bytes. */
export async function compileLibrary(opa: string): Promise<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), 'gatewright-'))
  try {
    const bundle = join(folder, 'bundle.tar.gz')
    // File names end up in the WASM, so they are given relative to policies/.
    const options = ['--target', 'wasm', '--ignore', '*_test.rego', '--output', bundle]
    await run(opa, ['build', ...options, 'gatewright'], { cwd: packagePath('policies') })
    const wasm = (await readTarball(await readFile(bundle))).get('policy.wasm')
    if (!wasm) throw new Error('OPA wrote a bundle without policy.wasm.')
    return wasm
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}
