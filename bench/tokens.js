import { generateKeyPairSync } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { SignJWT } from 'jose'
import { scratch } from './harness.js'

/** The same checks, each with its claims in an RS256 token. `configWith` writes a config that trusts their issuer. */
export async function withTokens(checks) {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
  const issuer = { issuer: 'https://issuer.test', audience: 'api', publicKeyFile: join(scratch, 'issuer.pem') }
  writeFileSync(issuer.publicKeyFile, publicKey.export({ format: 'pem', type: 'spki' }))

  const requests = []
  for (const { subject, ...check } of checks) {
    const token = await new SignJWT({ ...subject.claims, iss: issuer.issuer, aud: issuer.audience })
      .setProtectedHeader({ alg: 'RS256' })
      .setExpirationTime('1d')
      .sign(privateKey)
    requests.push({ subject: { token }, ...check })
  }
  const configWith = (tokenCacheBytes) => {
    const path = join(scratch, `config-${tokenCacheBytes}.yaml`)
    writeFileSync(path, JSON.stringify({ issuers: [issuer], limits: { tokenCacheBytes } }))
    return path
  }
  return { requests, configWith }
}
