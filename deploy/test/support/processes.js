import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'
import { cleanEnv } from '../../../service/test/support/command.js'
import { eventually } from '../../../service/test/support/eventually.js'

function listensOn(port) {
  const socket = connect(port, '127.0.0.1')
  return once(socket, 'connect')
    .then(Boolean)
    .finally(() => socket.destroy())
}

/** Waits until `child` listens on `port`, and ends it with the test. */
export async function whenListening(t, child, port, signal = 'SIGTERM') {
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text))
  const closed = once(child, 'close')
  t.teardown(() => (child.kill(signal), closed))
  await eventually(() => child.exitCode !== null || listensOn(port), `${child.spawnfile} listens`)
  if (child.exitCode !== null) throw new Error(`${child.spawnfile} did not start: ${output}`)
  return { closed, output: () => output }
}

export function startServer(t, port, program, args, { cwd, env, signal } = {}) {
  return whenListening(t, spawn(program, args, { cwd, env: cleanEnv(env) }), port, signal)
}
