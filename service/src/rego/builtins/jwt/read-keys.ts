import { createPrivateKey, createPublicKey, createSecretKey, type JsonWebKey, type KeyObject } from 'node:crypto'
import { isObject, own } from '../../../json/json-object.js'
import { bufferOf, type Bytes } from '../../values/bytes.js'
import { reject } from '../builtin.js'

const PEM = /-----BEGIN (?:CERTIFICATE|PUBLIC KEY)-----[^-]+-----END [A-Z ]+-----\r?\n?$/
const MAX_CACHED = 32
const MAX_CACHED_BYTES = 64 * 1024

export interface Key {
  key: KeyObject
  id?: unknown
  algorithm?: unknown
}

// Reading a key takes longer than checking a signature with it.
const cached = new Map<Bytes, Key[]>()

/** A PEM certificate, a PEM public key, a JWK or a set of them. */
export function publicKeys(text: Bytes): Key[] {
  let keys = cached.get(text)
  if (keys) return keys
  if (text.includes('-----BEGIN')) keys = [{ key: attempt(() => createPublicKey(onlyPem(text))) }]
  else keys = jwksIn(text).map((jwk) => ({ key: keyOf(jwk, createPublicKey), id: jwk.kid, algorithm: jwk.alg }))
  if (cached.size >= MAX_CACHED) cached.clear()
  if (text.length <= MAX_CACHED_BYTES) cached.set(text, keys)
  return keys
}

export function secretKey(secret: Bytes): KeyObject {
  return createSecretKey(bufferOf(secret))
}

export function signingKey(text: Bytes): KeyObject {
  return keyOf(jwksIn(text)[0] ?? reject(), createPrivateKey)
}

function onlyPem(text: Bytes): string {
  return text.split('-----BEGIN').length === 2 ? (PEM.exec(text)?.[0] ?? reject()) : reject()
}

function jwksIn(text: Bytes): JsonWebKey[] {
  const parsed = attempt(() => JSON.parse(text) as unknown)
  const keys = own(parsed, 'keys') ?? [parsed]
  return Array.isArray(keys) && keys.every(isObject) ? keys : reject()
}

function keyOf(jwk: JsonWebKey, create: typeof createPublicKey | typeof createPrivateKey): KeyObject {
  return attempt(() =>
    jwk.kty === 'oct' ? createSecretKey(jwk.k as string, 'base64url') : create({ key: jwk, format: 'jwk' }),
  )
}

function attempt<T>(read: () => T): T {
  try {
    return read()
  } catch {
    return reject()
  }
}
