import { createLocalJWKSet, type JWK } from 'jose'
import { createPublicKey, hash, type KeyObject } from 'node:crypto'
import type { Keys, KeySource } from '../identity/key-set.js'

export type PublicKey = JWK & { kid: string; alg: string }

export interface Signer {
  key: KeyObject
  kid: string
  alg: string
}

/** Where the keys of session tokens come from: the store, or a file. */
export interface SigningKeys extends KeySource {
  /** Makes a key where there is none, or where it is due to rotate. */
  signer(): Promise<Signer>
  published(): Promise<PublicKey[]>
  /** Gives the id of the key that signs from now on. */
  rotate(dropOld: boolean): Promise<string>
}

const MIN_RSA_BITS = 2048
const CURVES: Partial<Record<string, string>> = {
  'P-256': 'ES256',
  'P-384': 'ES384',
  'P-521': 'ES512',
  Ed25519: 'EdDSA',
}

/** The id follows from the key (RFC 7638), so replicas agree on it. */
export function publicKeyOf(key: KeyObject): PublicKey {
  const jwk = (key.type === 'private' ? createPublicKey(key) : key).export({ format: 'jwk' })
  const isStrongRsa = (key.asymmetricKeyDetails?.modulusLength ?? 0) >= MIN_RSA_BITS
  const alg = isStrongRsa ? 'RS256' : CURVES[jwk.crv ?? '']
  if (!alg) throw new Error('This kind of key cannot sign tokens.')
  const kid = hash('sha256', JSON.stringify(jwk, Object.keys(jwk).sort()), 'base64url')
  return { ...jwk, kid, alg, use: 'sig' }
}

export function signerOf(key: KeyObject): Signer {
  const { kid, alg } = publicKeyOf(key)
  return { key, kid, alg }
}

/** Gives `known` itself while no key has changed, so that verified tokens stay cached. */
export function verifyingKeys(keys: PublicKey[], known: Keys | undefined): Keys {
  const text = keys.map(({ kid }) => kid).join()
  return known?.text === text ? known : { select: createLocalJWKSet({ keys }), text }
}
