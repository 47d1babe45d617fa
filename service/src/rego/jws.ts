// jose has no synchronous calls, and a built-in cannot wait.
import {
  constants,
  createHmac,
  sign,
  timingSafeEqual,
  verify,
  type KeyObject,
  type SignKeyObjectInput,
} from 'node:crypto'

const KEY_TYPES: Partial<Record<string, string>> = { HS: 'secret', RS: 'rsa', PS: 'rsa', ES: 'ec', Ed: 'ed25519' }

export const ALGORITHMS = [
  ...['HS', 'RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`)),
  'EdDSA',
]

/** Trust boundary: a key is used only with an algorithm of its own kind, so a public key is never an HMAC secret. */
export function fitsAlgorithm(key: KeyObject, algorithm: string): boolean {
  return ALGORITHMS.includes(algorithm) && KEY_TYPES[algorithm.slice(0, 2)] === (key.asymmetricKeyType ?? key.type)
}

export function signJws(algorithm: string, key: KeyObject, signed: Buffer): Buffer {
  if (!fitsAlgorithm(key, algorithm)) throw new Error(`the key is not one for ${algorithm}`)
  if (key.type === 'secret')
    return createHmac(`sha${algorithm.slice(2)}`, key)
      .update(signed)
      .digest()
  return sign(digestOf(algorithm), signed, {
    ...optionsOf(algorithm, key),
    saltLength: constants.RSA_PSS_SALTLEN_DIGEST,
  })
}

export function verifyJws(algorithm: string, key: KeyObject, signed: Buffer, signature: Buffer): boolean {
  if (!fitsAlgorithm(key, algorithm)) return false
  if (key.type === 'secret') {
    const expected = signJws(algorithm, key, signed)
    return expected.length === signature.length && timingSafeEqual(expected, signature)
  }
  try {
    return verify(digestOf(algorithm), signed, optionsOf(algorithm, key), signature)
  } catch {
    return false
  }
}

function digestOf(algorithm: string): string | null {
  return algorithm === 'EdDSA' ? null : `sha${algorithm.slice(2)}`
}

function optionsOf(algorithm: string, key: KeyObject): SignKeyObjectInput {
  return {
    key,
    dsaEncoding: 'ieee-p1363',
    ...(algorithm.startsWith('PS') && { padding: constants.RSA_PKCS1_PSS_PADDING }),
  }
}
