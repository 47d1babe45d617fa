// Makes a fresh clone runnable: installs the dependencies if the lock file is newer than they are, then builds.
import { spawnSync } from 'node:child_process'
import { statSync } from 'node:fs'

const root = new URL('..', import.meta.url)
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  // npm reports on standard error here, because standard output may be the decision log.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts', { cwd: root, shell: true, stdio: [0, 2, 2] })
  if (status !== 0) process.exit(status ?? 1)
}
await import('./build.js')
