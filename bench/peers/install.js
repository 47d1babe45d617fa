import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const folder = import.meta.dirname
const read = (path) => JSON.parse(readFileSync(path, 'utf8'))

export const VERSIONS = read(join(folder, 'package.json')).dependencies

/** Installs the peers into this folder, unless each is here at its pinned version. */
export function installPeers() {
  const isHere = ([name, version]) => {
    const path = join(folder, 'node_modules', name, 'package.json')
    return existsSync(path) && read(path).version === version
  }
  if (Object.entries(VERSIONS).every(isHere)) return
  execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--prefix', folder], { stdio: [0, 2, 2] })
}
