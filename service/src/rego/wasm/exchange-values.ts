import type { WasmInstance } from './wasm-instance.js'
import { isText } from '../values/bytes.js'
import { writeLiteral } from '../values/write-value.js'
import type { Value } from '../values/value.js'

const [LENGTH_OFFSET, BYTES_OFFSET] = [4, 8]

/** The Rego literal of the value at this address. */
export function readLiteral(instance: WasmInstance, address: number): string {
  const dump = instance.exports.opa_value_dump(address)
  const literal = instance.textAt(dump, 'latin1')
  instance.exports.opa_free(dump)
  return literal
}

export function storeValue(instance: WasmInstance, value: Value): number {
  if (typeof value === 'string' && !isText(value)) return storeBinary(instance, value)
  const literal = writeLiteral(value)
  const start = instance.exports.opa_malloc(literal.length)
  instance.view().write(literal, start, 'latin1')
  const address = instance.exports.opa_value_parse(start, literal.length)
  if (address === 0) throw new Error('a built-in gave what is not a value')
  instance.exports.opa_free(start)
  return address
}

/** OPA's parser takes only UTF-8, but `hex.decode` may give a binary key. So a blank string is made, then filled. */
function storeBinary(instance: WasmInstance, bytes: string): number {
  const blank = ' '.repeat(bytes.length)
  const address = storeValue(instance, blank)
  const memory = instance.view()
  const start = memory.readUInt32LE(address + BYTES_OFFSET)
  // The layout of a string is not part of OPA's ABI, so it is checked.
  const isKnown =
    memory.readUInt32LE(address + LENGTH_OFFSET) === bytes.length &&
    memory.toString('latin1', start, start + bytes.length) === blank
  if (!isKnown) throw new Error('this WASM cannot take a string that is not UTF-8')
  memory.write(bytes, start, 'latin1')
  return address
}
