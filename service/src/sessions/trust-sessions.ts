import { Issuer } from '../identity/issuer.js'
import type { TokenVerifier } from '../identity/token-verifier.js'
import type { Store } from '../store/store.js'
import { FileKeys } from './file-keys.js'
import type { SessionSettings } from './settings.js'
import type { SigningKeys } from './signing-keys.js'
import { StoredKeys } from './stored-keys.js'

/**
 * Makes a verifier take session tokens, and gives their keys.
 * @throws LoadError if the key file cannot be used
 */
export function trustSessions(tokens: TokenVerifier, store: Store, settings: SessionSettings): SigningKeys {
  const { issuer, audience, idPrefix, keyFile } = settings
  const keys = keyFile ? new FileKeys(keyFile) : new StoredKeys(store, settings)
  tokens.trust(new Issuer({ issuer, audience, idPrefix }, keys))
  return keys
}
