import type { AddressInfo } from 'node:net'
import type { Logger } from 'pino'
import { anyKeyMay } from '../config/caller-keys.js'
import type { Config } from '../config/read-config.js'
import { DecisionLog } from '../decision/decision-log.js'
import { DecisionPoint } from '../decision/decision-point.js'
import { loadFolder } from '../decision/load-folder.js'
import { LoadError, messageOf } from '../load-error.js'
import { isLoopback } from '../loopback.js'
import { openStore } from '../store/open-store.js'
import { buildApp } from './app.js'
import { nextTurn } from './next-turn.js'

export interface Service {
  url: string
  /** Answers the requests under way, then flushes the decision log. */
  close(): Promise<void>
}

/** @throws LoadError if the policy or the config cannot be served */
export async function startService(config: Config, log: Logger): Promise<Service> {
  const { host, port, issuers, limits } = config
  if (!anyKeyMay(config.keys, 'decide') && !isLoopback(host)) {
    throw new LoadError([
      `Listening on ${host} needs a caller key: whoever can call can claim any role. Set GATEWRIGHT_API_KEY.`,
    ])
  }
  const folder = loadFolder(config.policy)
  const decisionLog = config.decisionLog === 'off' ? undefined : new DecisionLog(config.decisionLog, log)
  const create = anyKeyMay(config.keys, 'admin') || anyKeyMay(config.keys, 'sessions')
  const store = await openStore(config, { log, create, patient: true })
  const pdp = new DecisionPoint(folder, { issuers, limits, log: decisionLog, turn: nextTurn, store })
  const app = await buildApp(pdp, config, log)
  const close = async (): Promise<void> => {
    await app.close()
    await store.close()
    await decisionLog?.close()
  }

  try {
    await app.listen({ host, port })
  } catch (error) {
    await close()
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
    const cause = inUse ? 'the port is in use. Choose another with --port.' : messageOf(error)
    throw new LoadError([`Cannot listen on ${host}:${port}: ${cause}`])
  }
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`
  log.info({ url, policy: pdp.policyHash }, `Gatewright is listening on ${url}`)
  return { url, close }
}
