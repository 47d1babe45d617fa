// OPA's format: `.signatures.json` holds one JWT, whose payload lists the hash of every other file.
import { hash } from 'node:crypto'
import { posix } from 'node:path'
import { relativeName } from '../compiler/read-tarball.js'
import { own } from '../json/json-object.js'
import { signJws, verifyJws } from '../rego/jws.js'
import { bufferOf } from '../rego/values/bytes.js'
import { goJson } from '../rego/values/write-value.js'
import { isDataFile, readDocument } from '../rego/merge-data.js'
import type { BundleKey } from './bundle-key.js'

export const SIGNATURES_FILE = '.signatures.json'

// OPA also takes MD5 and SHA-1, for which two files with one hash can be made.
const HASHES = /^SHA-(224|256|384|512|512-224|512-256)$/

type Files = ReadonlyMap<string, Buffer>

/** The content of `.signatures.json` for these files. */
export function signFiles(files: Files, { key, algorithm, keyId, scope }: BundleKey): Buffer {
  const listed = [...files].map(([name, content]) => ({
    name,
    hash: hashFile(name, content, 'SHA-256'),
    algorithm: 'SHA-256',
  }))
  const parts = [
    { alg: algorithm, kid: keyId },
    { files: listed, scope },
  ]
  const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')
  const signature = signJws(algorithm, key, Buffer.from(signed)).toString('base64url')
  return Buffer.from(JSON.stringify({ signatures: [`${signed}.${signature}`] }))
}

/** Trust boundary: returns only if the key has signed just these files. */
export function verifyFiles(files: Files, key: BundleKey): void {
  const payload = verifiedPayload(files.get(SIGNATURES_FILE), key)
  if ((own(payload, 'scope') ?? '') !== (key.scope ?? '')) throw new Error('it is signed for another scope')
  const entries = own(payload, 'files')
  if (!Array.isArray(entries)) throw new Error('its signature lists no files')
  const listed = new Map(entries.map((entry: unknown) => [relativeName(String(own(entry, 'name'))), entry]))

  for (const name of listed.keys()) {
    if (!files.has(name)) throw new Error(`the signed file ${JSON.stringify(name)} is missing`)
  }
  for (const [name, content] of files) {
    if (name === SIGNATURES_FILE) continue
    if (!listed.has(name)) throw new Error(`${JSON.stringify(name)} is not among its signed files`)
    const algorithm = String(own(listed.get(name), 'algorithm'))
    if (!HASHES.test(algorithm)) throw new Error(`its signature hashes with ${algorithm}, and SHA-2 is needed`)
    if (own(listed.get(name), 'hash') !== hashFile(name, content, algorithm)) {
      throw new Error(`${JSON.stringify(name)} has changed since it was signed`)
    }
  }
}

function verifiedPayload(file: Buffer | undefined, { key, algorithm }: BundleKey): unknown {
  if (!file) throw new Error('it is not signed, and a key is configured')
  const tokens = own(jsonIn(file), 'signatures')
  const token: unknown = Array.isArray(tokens) && tokens.length === 1 && tokens[0]
  const [, signed, payload = '', signature = ''] = /^([\w-]+\.([\w-]+))\.([\w-]*)$/.exec(String(token)) ?? []
  if (!signed) throw new Error(`${SIGNATURES_FILE} must hold exactly one signature`)
  // The config chooses the algorithm. The token's header has no say.
  if (!verifyJws(algorithm, key, Buffer.from(signed), Buffer.from(signature, 'base64url'))) {
    throw new Error(`its signature was not made with the configured key and ${algorithm}`)
  }
  return jsonIn(Buffer.from(payload, 'base64url'))
}

function jsonIn(content: Buffer): unknown {
  try {
    return JSON.parse(content.toString())
  } catch {
    return undefined
  }
}

/** Data and the manifest are hashed as compact JSON with sorted keys, other files as they are. */
function hashFile(name: string, content: Buffer, algorithm: string): string {
  const isStructured = isDataFile(name) || posix.basename(name) === '.manifest'
  const hashed = isStructured ? bufferOf(goJson(readDocument(name, content), /[\u2028\u2029]/g)) : content
  return hash(algorithm.replace('SHA-', 'sha'), hashed)
}
