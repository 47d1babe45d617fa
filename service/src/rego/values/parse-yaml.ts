import { isAlias, isMap, isScalar, isSeq, parseAllDocuments, type Document, type Scalar, type YAMLMap } from 'yaml'
import { bytesOf } from './bytes.js'
import { RegoNumber } from './number.js'
import { RegoObject, type Value } from './value.js'
import { writeJson } from './write-value.js'

const INTEGER = /^([-+]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|\d+)$/i
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i
// An alias repeats what it names, so a short text can stand for a vast document.
const MAX_ALIASED_BYTES = 16 * 1024 * 1024
const MAX_ALIAS_DEPTH = 64

export class YamlError extends Error {}

/** The first document of a YAML text, typed as OPA types it. @throws YamlError */
export function parseYaml(text: string): Value {
  const [document] = parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' })
  const fault = document?.errors[0]
  // The library's message quotes the text.
  if (fault) throw new YamlError(`it is not YAML (${fault.code} in line ${fault.linePos?.[0].line ?? 1})`)
  return document ? valueOfDocument(document) : null
}

function valueOfDocument(document: Document): Value {
  let [aliasDepth, aliasedBytes] = [0, 0]

  function valueOf(node: unknown): Value {
    if (isSeq(node)) return node.items.map(valueOf)
    if (isMap(node)) return objectOf(node)
    if (!isAlias(node)) return isScalar(node) ? scalarOf(node) : null
    const named = node.resolve(document)
    if (!named?.range || ++aliasDepth > MAX_ALIAS_DEPTH) throw new YamlError('an alias is unknown or holds itself')
    aliasedBytes += named.range[1] - named.range[0] + 64
    if (aliasedBytes > MAX_ALIASED_BYTES) throw new Error(`its aliases repeat more than ${MAX_ALIASED_BYTES} bytes`)
    const value = valueOf(named)
    aliasDepth--
    return value
  }

  function objectOf(map: YAMLMap): Value {
    const object = new RegoObject()
    for (const pair of map.items) {
      const [key, value] = [valueOf(pair.key), valueOf(pair.value)]
      if (key === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN') merge(object, [value].flat())
      else if (typeof key === 'string') object.set(key, value)
      else if (typeof key === 'boolean' || key instanceof RegoNumber) object.set(writeJson(key), value)
      else throw new YamlError('a key is not a string, a number or a boolean')
    }
    return object
  }

  return valueOf(document.contents)
}

function merge(object: RegoObject, sources: Value[]): void {
  for (const source of sources) {
    if (!(source instanceof RegoObject)) throw new YamlError('"<<" takes maps')
    for (const [key, value] of source.entries()) if (object.get(key) === undefined) object.set(key, value)
  }
}

function scalarOf(scalar: Scalar): Value {
  const text = String(scalar.value)
  const isTyped = scalar.tag ? /:(int|float|bool|null)$/.test(scalar.tag) : scalar.type === 'PLAIN'
  if (!isTyped) return bytesOf(text)
  if (/^(~|null|Null|NULL|)$/.test(text)) return null
  if (/^(true|True|TRUE|false|False|FALSE)$/.test(text)) return /^t/i.test(text)
  if (/^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/.test(text)) throw new YamlError(`JSON has no number ${text}`)
  return numberOf(text.replace(/(?<!^)_/g, '')) ?? bytesOf(text)
}

function numberOf(text: string): RegoNumber | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? []
  if (digits) return new RegoNumber(BigInt(digits.replace(/^0(?=[0-7]+$)/, '0o')) * (sign === '-' ? -1n : 1n))
  return FLOAT.test(text) && Number.isFinite(Number(text)) ? new RegoNumber(Number(text)) : undefined
}
