import type { JWSHeaderParameters } from 'jose'
import { decodeProtectedHeader } from 'jose/decode/protected_header'
import { isObject, type JsonObject } from '../json/json-object.js'
import { checkValue } from '../json/parse-json.js'

const COMPACT_JWS = /^[\w-]+\.([\w-]+)\.[\w-]*$/
const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g

/** Reads a token without trusting it. The errors that it throws quote nothing of the token but claim names. */
export function decodeToken(token: string, maxNesting: number): { header: JWSHeaderParameters; claims: JsonObject } {
  if (/^Bearer /i.test(token)) throw new Error('it starts with "Bearer": send the token alone')
  let header: JWSHeaderParameters
  let claims: unknown
  try {
    const payload = Buffer.from(COMPACT_JWS.exec(token)?.[1] ?? '', 'base64url')
    claims = parseKeepingIntegers(new TextDecoder('utf-8', { fatal: true }).decode(payload))
    header = decodeProtectedHeader(token)
  } catch {
    throw new Error('it is not a JWT')
  }
  if (!isObject(claims)) throw new Error('it is not a JWT')
  checkValue(claims, maxNesting)
  return { header, claims }
}

/** A caller cannot change what its provider signs, so a 64-bit id is kept exact, as its decimal spelling. */
function parseKeepingIntegers(json: string): unknown {
  const value: unknown = JSON.parse(json)
  if (!/\d{16}/.test(json)) return value
  const isUnsafe = (piece: string): boolean => /^-?\d+$/.test(piece) && !Number.isSafeInteger(Number(piece))
  return JSON.parse(json.replace(STRING_OR_NUMBER, (piece) => (isUnsafe(piece) ? `"${piece}"` : piece)))
}
