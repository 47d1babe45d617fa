import { createSessions } from 'gatewright/sdk/sessions'
import { ADMIN_KEY, administered, bearer } from './admin.js'
import { serve } from './service.js'
import { creating } from './tokens.js'

export const SESSIONS = { issuer: 'https://app.test', audience: 'app' }
export const EDITOR = { sub: 'eve', tenant: 'acme', roles: ['editor'] }

/** Stops the clock of this process, and of the services in it, until the test ends. Gives a way to add seconds. */
export function stopClock(t) {
  const RealDate = Date
  let now = Math.floor(Date.now() / 1000) * 1000 + 100
  globalThis.Date = class extends RealDate {
    static now = () => now
    constructor(...given) {
      super(...(given.length > 0 ? given : [now]))
    }
  }
  t.teardown(() => (globalThis.Date = RealDate))
  return (seconds) => void (now += seconds * 1000)
}

/** Adds to a running service a sessions client, and raw calls of its routes. */
export function withSessions(service) {
  const ask = (method, path, body) => service.send(method, `/v1/sessions${path}`, body, bearer(ADMIN_KEY))
  return {
    ...administered(service),
    ask,
    sessions: createSessions({ url: service.url, apiKey: ADMIN_KEY, timeout: 30_000 }),
    login: async (claims = EDITOR, label) => (await ask('POST', '', { claims, label })).body,
    /** Gives the new tokens, or the problem. */
    refresh: async ({ refreshToken }, claims) => (await ask('POST', '/refresh', { refreshToken, claims })).body,
    /** The decision's reason, or the problem's code. */
    async use({ accessToken }, atLeast) {
      const { reason, code } = await service.authorize({ ...creating(accessToken), atLeast })
      return reason ?? code
    },
  }
}

/** `store` is `{ data }` or `{ redis }`, and may hold other settings. */
export async function serveSessions(t, store, settings, policy) {
  const config = { adminKey: ADMIN_KEY, sessions: { ...SESSIONS, ...settings }, ...store }
  return withSessions(await serve(t, { policy, config }))
}
