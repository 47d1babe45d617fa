import { spawn } from 'node:child_process'
import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { freePort } from '../service/test/support/listen.js'
import { scratch } from './harness.js'

/** For each kind of store, a function that gives the flags of a new, empty one. */
export const STORES = {
  embedded: async () => ['--data', mkdtempSync(join(scratch, 'data-'))],
  async Redis() {
    const port = await freePort()
    const settings = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', scratch]
    const redis = spawn('redis-server', settings, { stdio: 'ignore' })
    redis.unref()
    process.on('exit', () => redis.kill('SIGKILL'))
    await sleep(500)
    return ['--redis', `redis://127.0.0.1:${port}`, ...(await STORES.embedded())]
  },
}
