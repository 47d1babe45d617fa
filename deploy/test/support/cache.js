import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

// Outside the checkout, so that a fresh clone does not fetch several hundred megabytes again.
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'gatewright-deploy')

/** The cached folder of this name. `fill` makes it once, beside its place, so nobody sees half of one. */
export async function cachedFolder(name, fill) {
  const folder = join(CACHE, name)
  if (existsSync(folder)) return folder
  mkdirSync(CACHE, { recursive: true })
  const draft = mkdtempSync(join(CACHE, 'draft-'))
  try {
    await fill(draft)
    renameSync(draft, folder)
  } catch (error) {
    // Another test file may have finished first.
    if (!existsSync(folder)) throw error
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
  return folder
}
