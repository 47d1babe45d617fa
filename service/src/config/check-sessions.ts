import { resolve } from 'node:path'
import type { Place } from '../files/yaml-file.js'
import type { IssuerConfig } from '../identity/issuer.js'
import type { SessionSettings } from '../sessions/settings.js'
import { DAY, type SessionsSource } from './config-schema.js'

export function checkSessions(
  source: SessionsSource,
  issuers: IssuerConfig[],
  folder: string,
  place: Place,
): SessionSettings {
  if (source.idPrefix === undefined && issuers.some(({ idPrefix }) => idPrefix === undefined)) {
    place.reportKey(
      'beside other issuers, sessions need an "idPrefix", because ids may clash. "" shares them knowingly.',
    )
  }
  if (issuers.some(({ issuer }) => issuer === source.issuer)) {
    place.at('issuer').report('this is also in "issuers". Session tokens are trusted without an entry there.')
  }
  if (source.keyFile && source.keyLifetime) {
    place.at('keyLifetime').reportKey('the keys of "keyFile" rotate when the file changes, not by age.')
  }
  const { idleTimeout = 4 * 3600 } = source
  return {
    idPrefix: '',
    // Only a refresh counts as activity, so a token must run out well before its session does.
    accessTokenLifetime: Math.min(600, Math.max(Math.floor(idleTimeout / 2), 2)),
    idleTimeout,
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
