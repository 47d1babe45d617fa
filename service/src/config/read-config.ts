import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { Faults } from '../files/faults.js'
import { readYamlFile } from '../files/yaml-file.js'
import type { IssuerConfig } from '../identity/issuer.js'
import { validator } from '../json/schema.js'
import { DEFAULT_LIMITS, type Limits } from '../limits.js'
import { messageOf } from '../load-error.js'
import { parseRedisUrl } from '../store/redis/redis-url.js'
import { callerKeys, checkKeys, type CallerKey } from './caller-keys.js'
import { checkIssuers } from './check-issuers.js'
import { configSchema, type ConfigFile } from './config-schema.js'
import { expandVariables, typedAs, type Environment } from './expand-variables.js'

export interface Config {
  policy: string
  host: string
  port: number
  /** Where callers reach the service, if a proxy stands before it. */
  publicUrl?: string
  /** `stdout`, `off`, or a file's path. */
  decisionLog: string
  /** The embedded store's folder, if one was named. */
  data?: string
  redis?: string
  /** The seconds for which a replica that has lost Redis goes on deciding. */
  maxStaleness: number
  keys: CallerKey[]
  issuers: IssuerConfig[]
  limits: Limits
}

export type Flags = Partial<Record<string, string>>

const validate = validator(configSchema, 'all', 'the file')
const SINGLE_SETTINGS = ['policy', 'host', 'port', 'publicUrl', 'decisionLog', 'data', 'redis', 'maxStaleness', 'apiKey', 'adminKey'] as const

/**
 * Flags beat `GATEWRIGHT_*` variables, which beat the config file.
 * @throws LoadError with every fault at once
 */
export function readConfig(flags: Flags, env: Environment): Config {
  const faults = new Faults()
  const path = flags.config ?? env.GATEWRIGHT_CONFIG
  const { file, issuers } = path ? readConfigFile(path, env, faults) : { file: {}, issuers: [] }
  const { apiKey, adminKey, keys, limits, ...settings } = { ...file, ...readOverrides(flags, env, faults) }
  faults.throwIfAny()

  const config: Config = {
    policy: existsSync('access.yaml') ? '.' : 'policy',
    host: '127.0.0.1',
    port: 8181,
    decisionLog: 'stdout',
    maxStaleness: 5,
    ...settings,
    publicUrl: settings.publicUrl?.replace(/\/+$/, ''),
    keys: callerKeys({ apiKey, adminKey, keys }),
    issuers,
    limits: { ...DEFAULT_LIMITS, ...file.limits, ...limits },
  }
  checkSettings(config, faults)
  faults.throwIfAny()
  return config
}

function readConfigFile(path: string, env: Environment, faults: Faults): { file: ConfigFile; issuers: IssuerConfig[] } {
  const read = readYamlFile<ConfigFile>(path, {
    name: path,
    validate,
    faults,
    prepare: (value, place) => expandVariables(value, configSchema, env, place),
  })
  if (!read) return { file: {}, issuers: [] }
  // Paths in the file start from the file's own folder.
  const folder = dirname(path)
  const file = { ...read.value }
  if (file.policy) file.policy = resolve(folder, file.policy)
  if (file.data) file.data = resolve(folder, file.data)
  if (file.decisionLog && !['stdout', 'off'].includes(file.decisionLog))
    file.decisionLog = resolve(folder, file.decisionLog)
  return { file, issuers: checkIssuers(file.issuers ?? [], folder, read.place.at('issuers')) }
}

function readOverrides(flags: Flags, env: Environment, faults: Faults): ConfigFile {
  const read = (name: string, schema: object, variablePrefix = ''): [string, unknown][] => {
    const words = name.replace(/[A-Z]/g, '_$&')
    const variable = `GATEWRIGHT_${variablePrefix}${words.toUpperCase()}`
    const text = flags[name] ?? env[variable]
    // Kubernetes sets GATEWRIGHT_PORT=tcp://... by itself wherever a Service is named gatewright.
    if (text === undefined || (name === 'port' && text.startsWith('tcp://'))) return []
    const source = flags[name] === undefined ? variable : `--${words.toLowerCase().replaceAll('_', '-')}`
    const value = typedAs(schema, text)
    for (const { message } of validator(schema, 'first', source)(value) ?? []) faults.addText(message)
    return [[name, value]]
  }
  const { properties } = configSchema
  const limits = Object.entries(properties.limits.properties).flatMap(([name, schema]) => read(name, schema, 'LIMITS_'))
  return {
    ...Object.fromEntries(SINGLE_SETTINGS.flatMap((name) => read(name, properties[name]))),
    limits: Object.fromEntries(limits),
  }
}

function checkSettings({ keys, publicUrl, redis }: Config, faults: Faults): void {
  if (publicUrl !== undefined && !(/^https?:\/\/[^?#@]+$/.test(publicUrl) && URL.canParse(publicUrl))) {
    faults.addText('publicUrl must be an http or https URL without a user name, a query or a fragment.')
  }
  checkKeys(keys, faults)
  try {
    if (redis !== undefined) parseRedisUrl(redis)
  } catch (error) {
    faults.addText(`The Redis URL ${messageOf(error)}.`)
  }
}
