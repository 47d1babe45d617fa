import { EventEmitter } from 'node:events'
import type { AddressInfo } from 'node:net'
import type { Logger } from 'pino'
import { anyKeyMay } from '../config/caller-keys.js'
import type { Config } from '../config/read-config.js'
import { DecisionLog } from '../decision/decision-log.js'
import { LoadError, messageOf } from '../load-error.js'
import { isLoopback } from '../loopback.js'
import type { ServiceEvents } from '../serving/events.js'
import { Policies } from '../serving/policies.js'
import { openStore } from '../store/open-store.js'
import { buildApp } from './app.js'
import { nextTurn } from './next-turn.js'

export interface Service {
  url: string
  /** Loads the policy, the bundle and the shadow again. A failure is logged, and changes nothing. */
  reload(): Promise<void>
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
  const masks = config.decisionLogInputs ? new Set(config.decisionLogMask) : undefined
  const decisionLog = config.decisionLog === 'off' ? undefined : new DecisionLog(config.decisionLog, log, masks)
  const create = anyKeyMay(config.keys, 'admin') || anyKeyMay(config.keys, 'sessions')
  const store = await openStore(config, { log, create, patient: true })
  const events: ServiceEvents = new EventEmitter()
  const options = { issuers, limits, store, turn: nextTurn, onRuleFailure: ruleFailureLogger(log) }
  const policies = await Policies.open(config, options, events, log).catch(async (error: unknown) => {
    await store.close()
    throw error
  })
  const { pdp } = policies
  if (decisionLog) pdp.observe(decisionLog)
  const app = await buildApp({ policies, config, log, events, decisionLog })
  const close = async (): Promise<void> => {
    await app.close()
    await policies.close()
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
  return { url, reload: () => policies.reload(), close }
}

/** A rule that fails does so for many requests, so it is logged once a second at most. */
function ruleFailureLogger(log: Logger): (rule: string, problem: Error) => void {
  let loggedAt = -Infinity
  return (rule, { message }) => {
    if (performance.now() - loggedAt < 1000) return
    loggedAt = performance.now()
    log.error({ rule }, `rego.${rule} is unknown. ${message}`)
  }
}
