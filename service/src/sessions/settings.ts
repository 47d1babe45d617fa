// The `sessions:` part of the config file. It is the one file here that every start loads.
import type { FromSchema } from 'json-schema-to-ts'
import { resolve } from 'node:path'
import type { Place } from '../files/yaml-file.js'
import type { IssuerConfig } from '../identity/issuer.js'

const DAY = 86_400
const text = { type: 'string', minLength: 1 } as const
const seconds = { type: 'integer', minimum: 1, maximum: 400 * DAY } as const
const rate = {
  type: 'object',
  additionalProperties: false,
  properties: { attempts: { type: 'integer', minimum: 1, maximum: 1_000_000 }, window: { ...seconds, maximum: DAY } },
} as const

export const sessionsSchema = {
  type: 'object',
  additionalProperties: false,
  required: ['issuer', 'audience'],
  properties: {
    issuer: text,
    audience: text,
    idPrefix: { type: 'string' },
    accessTokenLifetime: { ...seconds, minimum: 2, maximum: DAY },
    idleTimeout: { ...seconds, minimum: 2 },
    absoluteTimeout: { ...seconds, minimum: 2 },
    reuseGrace: { ...seconds, minimum: 0, maximum: 60 },
    maxPerSubject: { type: 'integer', minimum: 1, maximum: 1000 },
    keyFile: text,
    keyLifetime: { ...seconds, minimum: 3600 },
    throttle: { type: 'object', additionalProperties: false, properties: { account: rate, address: rate } },
  },
} as const

type Source = FromSchema<typeof sessionsSchema>

export interface Rate {
  attempts: number
  window: number
}

/** Durations are in seconds. */
export interface SessionSettings extends Required<Omit<Source, 'keyFile' | 'throttle'>> {
  keyFile?: string
  throttle: { account: Rate; address: Rate }
}

export function checkSessions(source: Source, issuers: IssuerConfig[], folder: string, place: Place): SessionSettings {
  if (issuers.length > 0 && source.idPrefix === undefined) {
    place.reportKey('beside other issuers, sessions need an "idPrefix", because ids may clash. "" shares them knowingly.')
  }
  if (issuers.some(({ issuer }) => issuer === source.issuer)) {
    place.at('issuer').report('this is also in "issuers". Session tokens are trusted without an entry there.')
  }
  if (source.keyFile && source.keyLifetime) {
    place.at('keyLifetime').reportKey('the keys of "keyFile" rotate when the file changes, not by age.')
  }
  return {
    idPrefix: '',
    accessTokenLifetime: 600,
    idleTimeout: 4 * 3600,
    absoluteTimeout: DAY,
    reuseGrace: 10,
    maxPerSubject: 100,
    keyLifetime: 30 * DAY,
    ...source,
    keyFile: source.keyFile && resolve(folder, source.keyFile),
    throttle: {
      account: { attempts: 5, window: 900, ...source.throttle?.account },
      address: { attempts: 100, window: 900, ...source.throttle?.address },
    },
  }
}
