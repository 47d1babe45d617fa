import type { JWK } from 'jose'
import { createPublicKey } from 'node:crypto'
import { readText } from '../files/read-text.js'

const MIN_RSA_BITS = 2048

/** Reads public keys and certificates. A file may hold several, so that keys can rotate. */
export function readPemKeys(path: string): JWK[] {
  const blocks = readText(path).match(/-----BEGIN [A-Z ]+-----[^-]+-----END [A-Z ]+-----/g)
  if (!blocks) throw new Error(`${path} holds no PEM public key or certificate.`)
  return blocks.map((block) => {
    if (block.includes('PRIVATE KEY')) throw new Error(`${path} holds a private key. Give the public key alone.`)
    let key: ReturnType<typeof createPublicKey>
    try {
      key = createPublicKey(block)
    } catch {
      throw new Error(`${path} holds a PEM block that is not a public key or certificate.`)
    }
    const bits = key.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS
    if (bits < MIN_RSA_BITS) throw new Error(`${path} holds an RSA key of ${bits} bits; ${MIN_RSA_BITS} are needed.`)
    return key.export({ format: 'jwk' }) as JWK
  })
}
