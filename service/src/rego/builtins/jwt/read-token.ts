import { bufferOf, type Bytes } from '../../values/bytes.js'
import { parseExactJson } from '../../values/parse-value.js'
import type { RegoObject } from '../../values/value.js'
import { asObject, reject } from '../builtin.js'

/** A JWS in compact form. Its parts are decoded when they are asked for. */
export class Token {
  readonly #parts: [Bytes, Bytes, Bytes]

  constructor(compact: Bytes) {
    const parts = compact.split('.')
    this.#parts = parts.length === 3 ? (parts as [Bytes, Bytes, Bytes]) : reject()
  }

  get signed(): Buffer {
    return bufferOf(`${this.#parts[0]}.${this.#parts[1]}`)
  }

  get signature(): Buffer {
    return decode(this.#parts[2])
  }

  readHeader(): RegoObject {
    const header = objectIn(this.#parts[0])
    // An encrypted token.
    return header.get('enc') === undefined ? header : reject()
  }

  readPayload(): RegoObject {
    return objectIn(this.#parts[1])
  }

  /** The token that this one wraps, if its header says so. */
  inner(header: RegoObject): Token | undefined {
    const type = header.get('cty')
    if (typeof type !== 'string' || type.toUpperCase() !== 'JWT') return undefined
    return new Token(
      decode(this.#parts[1])
        .toString('latin1')
        .replace(/^["']+|(?<!["'])["']+$/g, ''),
    )
  }
}

function objectIn(part: Bytes): RegoObject {
  return asObject(parseExactJson(decode(part).toString('latin1')))
}

/** Node skips what is not base64url, and OPA refuses it. */
function decode(part: Bytes): Buffer {
  const [, digits = '', padding = ''] = /^([\w-]*)(={0,2})$/.exec(part) ?? reject()
  const isWhole = padding ? (digits.length + padding.length) % 4 === 0 : digits.length % 4 !== 1
  return isWhole ? Buffer.from(digits, 'base64url') : reject()
}
