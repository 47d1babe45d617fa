import type { Evaluation } from '../../evaluation.js'
import { ALGORITHMS, verifyJws } from '../../jws.js'
import { RegoObject, type Value } from '../../values/value.js'
import { asNumber, asObject, asString, reject } from '../builtin.js'
import { publicKeys, secretKey, type Key } from './read-keys.js'
import { Token } from './read-token.js'

const TEXT_CONSTRAINTS: Value[] = ['cert', 'secret', 'alg', 'iss', 'aud']
const UNDERSTOOD_HEADERS: Value[] = ['alg', 'kid', 'typ', 'cty', 'crit']

/** The key that the token names decides alone. Otherwise any key that is not marked for another algorithm may fit. */
export function isSignedBy(keys: Key[], token: Token, algorithm: string, keyId: Value | undefined): boolean {
  const { signed, signature } = token
  const named = keyId ? keys.find(({ id }) => id === keyId) : undefined
  const candidates = named ? [named] : keys.filter((key) => (key.algorithm ?? algorithm) === algorithm)
  return candidates.some(({ key }) => verifyJws(algorithm, key, signed, signature))
}

export function decodeVerify(this: Evaluation, compact: Value, constraintsValue: Value): Value {
  const constraints = asObject(constraintsValue)
  for (const [name, value] of constraints.entries()) {
    if (TEXT_CONSTRAINTS.includes(name)) asString(value)
    else if (name !== 'time' || Number(asNumber(value).text) < 0) reject()
  }
  const keys = keysOf(constraints)
  const invalid = [false, new RegoObject(), new RegoObject()]

  for (let token = new Token(asString(compact)); ;) {
    const header = token.readHeader()
    const algorithm = algorithmOf(header)
    if (!algorithm || algorithm !== (constraints.get('alg') || algorithm)) return invalid
    if (algorithm !== 'none' && !ALGORITHMS.includes(algorithm)) reject()
    if (!isSignedBy(keys, token, algorithm, header.get('kid'))) return invalid
    const inner = token.inner(header)
    if (!inner) {
      const payload = token.readPayload()
      return meetsConstraints(payload, constraints, this.nowNs) ? [true, header, payload] : invalid
    }
    token = inner
  }
}

function keysOf(constraints: RegoObject): Key[] {
  const [certificate, secret] = [constraints.get('cert'), constraints.get('secret')]
  if (certificate === undefined) return secret ? [{ key: secretKey(asString(secret)) }] : reject()
  return secret ? reject() : publicKeys(asString(certificate))
}

/** Empty if the header names none, or demands that an unknown parameter be understood. */
function algorithmOf(header: RegoObject): string {
  for (const [name, value] of header.entries())
    if (name !== 'crit' && UNDERSTOOD_HEADERS.includes(name)) asString(value)
  const critical = header.get('crit')
  if (critical !== undefined) {
    if (!Array.isArray(critical) || critical.length === 0) reject()
    if (!critical.map(asString).every((name) => UNDERSTOOD_HEADERS.includes(name))) return ''
  }
  return asString(header.get('alg') ?? '')
}

function meetsConstraints(payload: RegoObject, constraints: RegoObject, nowNs: bigint): boolean {
  const [issuer, audience, time] = ['iss', 'aud', 'time'].map((name) => constraints.get(name))
  if (issuer && payload.get('iss') !== issuer) return false
  const audiences = payload.get('aud')
  // A token that has an audience is good only for a caller that names it.
  if (audiences === undefined ? audience : !audience || ![audiences].flat().includes(audience)) return false

  const now = Number(time === undefined ? nowNs : asNumber(time).text) / 1e9
  const [expiry, start] = [payload.get('exp'), payload.get('nbf')]
  if (expiry !== undefined && now >= Number(asNumber(expiry).text)) return false
  return start === undefined || now >= Number(asNumber(start).text)
}
