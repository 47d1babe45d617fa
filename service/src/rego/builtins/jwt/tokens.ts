import { ALGORITHMS, fitsAlgorithm, signJws, verifyJws } from '../../jws.js'
import { bufferOf, type Bytes } from '../../values/bytes.js'
import { parseExactJson } from '../../values/parse-value.js'
import type { Value } from '../../values/value.js'
import { goJson } from '../../values/write-value.js'
import { asObject, asString, reject, type Builtin, type Builtins } from '../builtin.js'
import { decodeVerify, isSignedBy } from './decode-verify.js'
import { publicKeys, secretKey, signingKey } from './read-keys.js'
import { Token } from './read-token.js'

export const builtins: Builtins = {
  ...Object.fromEntries(ALGORITHMS.map((name) => [`io.jwt.verify_${name.toLowerCase()}`, verifier(name)])),
  'io.jwt.decode': (compact) => decode(new Token(asString(compact))),
  'io.jwt.decode_verify': decodeVerify,
  'io.jwt.encode_sign': (header, payload, key) =>
    encodeSign(goJson(asObject(header)), goJson(asObject(payload)), goJson(asObject(key))),
  'io.jwt.encode_sign_raw': (header, payload, key) => encodeSign(asString(header), asString(payload), asString(key)),
}

/** These check the signature by the algorithm in their name, and no claim. */
function verifier(algorithm: string): Builtin {
  return (compact, key) => {
    const token = new Token(asString(compact))
    if (algorithm.startsWith('HS')) return verifyJws(algorithm, secretKey(asString(key)), token.signed, token.signature)
    return isSignedBy(publicKeys(asString(key)), token, algorithm, token.readHeader().get('kid'))
  }
}

function decode(token: Token): Value {
  const header = token.readHeader()
  const inner = token.inner(header)
  return inner ? decode(inner) : [header, token.readPayload(), token.signature.toString('hex')]
}

function encodeSign(header: Bytes, payload: Bytes, jwk: Bytes): Bytes {
  const fields = asObject(parseExactJson(header))
  const [algorithm, key] = [asString(fields.get('alg')), signingKey(jwk)]
  if (!fitsAlgorithm(key, algorithm)) reject()
  if (fields.get('typ') === 'JWT' && parseExactJson(payload) === undefined) reject()
  const signed = [header, payload].map((part) => bufferOf(part).toString('base64url')).join('.')
  return `${signed}.${signJws(algorithm, key, bufferOf(signed)).toString('base64url')}`
}
