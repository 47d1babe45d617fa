export interface Rate {
  attempts: number
  window: number
}

/** The config's `sessions`, with its defaults. Durations are in seconds. */
export interface SessionSettings {
  issuer: string
  audience: string
  idPrefix: string
  accessTokenLifetime: number
  idleTimeout: number
  absoluteTimeout: number
  reuseGrace: number
  maxPerSubject: number
  keyFile?: string
  keyLifetime: number
  throttle: { account: Rate; address: Rate }
}
