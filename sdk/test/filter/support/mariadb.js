import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { userInfo } from 'node:os'
import { join } from 'node:path'
import { createConnection } from 'mysql2/promise'
import { folderWith } from '../../../../service/test/support/files.js'
import { programPath } from '../../../../service/test/support/programs.js'

/** A connection to an empty MariaDB server of its own, on a socket in a new folder, until the test ends. */
export async function startMariaDb(t) {
  const folder = folderWith()
  const socketPath = join(folder, 'socket')
  const flags = ['--no-defaults', '--skip-networking', '--skip-grant-tables', '--innodb-log-file-size=4M']
  const places = [`--datadir=${folder}`, `--socket=${socketPath}`, `--user=${userInfo().username}`]
  const server = spawn(programPath('mariadbd'), [...flags, ...places], { stdio: ['ignore', 'ignore', 'pipe'] })
  const closed = once(server, 'close')
  let connection
  t.teardown(async () => {
    await connection?.end()
    server.kill('SIGKILL')
    await closed
  })

  let log = ''
  await new Promise((resolve, reject) => {
    closed.then(() => reject(new Error(`MariaDB did not start: ${log}`)), reject)
    server.stderr.on('data', (chunk) => (log += chunk).includes('ready for connections') && resolve())
  })
  connection = await createConnection({ socketPath, timezone: 'Z', maxPreparedStatements: 100 })
  await connection.query('CREATE DATABASE lists CHARACTER SET utf8mb4')
  await connection.query('USE lists')
  return connection
}
