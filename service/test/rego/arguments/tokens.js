import fc from 'fast-check'
import { generateKeyPairSync } from 'node:crypto'
import { CompactSign } from 'jose'
import { args, damaged, mostly, pick } from './values.js'

const SECRET = 'a secret of thirty-two characters'
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 })
const curve = (namedCurve) => generateKeyPairSync('ec', { namedCurve })
const PAIRS = {
  ...Object.fromEntries(['RS', 'PS'].flatMap((family) => [256, 384, 512].map((bits) => [family + bits, rsa]))),
  ...{ ES256: curve('P-256'), ES384: curve('P-384'), ES512: curve('P-521'), EdDSA: generateKeyPairSync('ed25519') },
}
const ALGORITHMS = ['HS256', 'HS384', 'HS512', ...Object.keys(PAIRS)]
const HEADERS = [{}, { kid: 'one' }, { kid: 'two' }, { typ: 'JWT', crit: ['x'], x: 1 }]
const PAYLOADS = [
  '{"sub":"é","n":12345678901234567890}',
  '{"iss":"me","aud":"api","exp":2000}',
  '{"iss":"you","aud":["web","api"],"nbf":1000.5}',
  '{"iss":"me","exp":99999999999}',
  '{"exp":"soon"}',
  '{"aud":1}',
  '[1]',
]

const sign = (alg, header, payload) =>
  new CompactSign(Buffer.from(payload))
    .setProtectedHeader({ alg, ...header })
    .sign(PAIRS[alg]?.privateKey ?? Buffer.from(SECRET), { crit: { x: true } })

const signed = {}
for (const alg of ALGORITHMS) {
  signed[alg] = await Promise.all(HEADERS.flatMap((header) => PAYLOADS.map((payload) => sign(alg, header, payload))))
  signed[alg].push(await sign(alg, { cty: 'JWT' }, signed[alg][0]))
}

const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.e30.`
const foreign = pick(unsigned, 'a.b', `${signed.HS256[0]}!`, ...ALGORITHMS.map((alg) => signed[alg][0]))
const forged = (token) => token.replace(/\..*\./, '.e30.')
const tokenOf = (alg) => mostly(pick(...signed[alg]), foreign, pick(...signed[alg]).map(forged))

function keyOf(alg) {
  if (!PAIRS[alg]) return mostly(pick(SECRET), pick('wrong', ''))
  const { publicKey } = PAIRS[alg]
  const [jwk, other] = [publicKey, curve('P-256').publicKey].map((key) => key.export({ format: 'jwk' }))
  const sets = [
    jwk,
    { ...jwk, alg },
    { ...jwk, alg: 'RS384' },
    {
      keys: [
        { ...other, kid: 'two' },
        { ...jwk, kid: 'one' },
      ],
    },
    other,
  ]
  return mostly(
    pick(publicKey.export({ type: 'spki', format: 'pem' }), ...sets.map((set) => JSON.stringify(set))),
    pick('no key'),
  )
}

function verification(alg) {
  const optional = {
    alg: mostly(pick(alg), pick('RS256')),
    iss: pick('me'),
    aud: pick('api'),
    time: pick(0, 1000e9, 1001e9, 2000e9),
  }
  const name = PAIRS[alg] ? 'cert' : 'secret'
  const constraints = fc.record({ [name]: keyOf(alg), ...optional }, { requiredKeys: [name] })
  return args(tokenOf(alg), mostly(constraints, pick({}, { secret: SECRET, typo: 1 }, { secret: SECRET, time: '1' })))
}

// ES and PS signatures are random, so they cannot be compared.
const signing = pick('HS256', 'HS512', 'RS256', 'EdDSA').chain((alg) =>
  args(
    mostly(pick({ alg }, { typ: 'JWT', alg }), pick({}, { alg: 'XX1' })),
    pick({}, { sub: 'é<', roles: ['a'] }),
    pick(
      PAIRS[alg]?.privateKey.export({ format: 'jwk' }) ?? { kty: 'oct', k: Buffer.from(SECRET).toString('base64url') },
    ),
  ),
)

export default {
  ...Object.fromEntries(
    ALGORITHMS.map((alg) => [`io.jwt.verify_${alg.toLowerCase()}`, args(tokenOf(alg), keyOf(alg))]),
  ),
  'io.jwt.decode': args(damaged(tokenOf('HS256'), [...'.=!'])),
  'io.jwt.decode_verify': fc.oneof(...ALGORITHMS.map(verification)),
  'io.jwt.encode_sign': signing,
  'io.jwt.encode_sign_raw': signing.map((parts) => parts.map((part) => JSON.stringify(part))),
}
