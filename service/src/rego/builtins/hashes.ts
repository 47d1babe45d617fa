import { createHmac, hash, timingSafeEqual } from 'node:crypto'
import { bufferOf } from '../values/bytes.js'
import { asString, type Builtin, type Builtins } from './builtin.js'

const digest =
  (algorithm: string): Builtin =>
  (message) =>
    hash(algorithm, bufferOf(asString(message)))

const hmac =
  (algorithm: string): Builtin =>
  (message, key) =>
    createHmac(algorithm, bufferOf(asString(key)))
      .update(asString(message), 'latin1')
      .digest('hex')

export const builtins: Builtins = {
  'crypto.md5': digest('md5'),
  'crypto.sha1': digest('sha1'),
  'crypto.sha256': digest('sha256'),
  'crypto.hmac.md5': hmac('md5'),
  'crypto.hmac.sha1': hmac('sha1'),
  'crypto.hmac.sha256': hmac('sha256'),
  'crypto.hmac.sha512': hmac('sha512'),
  'crypto.hmac.equal'(first, second) {
    const [a, b] = [bufferOf(asString(first)), bufferOf(asString(second))]
    return a.length === b.length && timingSafeEqual(a, b)
  },
}
