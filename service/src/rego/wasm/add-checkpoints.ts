// Nothing outside can stop running WASM cheaply: Node's watchdog starts a thread for each call. So the code is made
// to count its own steps, and to ask the host for more when they are spent. The host then looks at the clock.
import { ByteReader, encodeNumber, encodeSized } from './byte-reader.js'

/** A checkpoint calls the built-in of this id, which answers with the number of steps until the next call. */
export const CHECKPOINT_ID = -1

const HEADER_BYTES = 8
const SECTION = { imports: 2, globals: 6, code: 10 }
const OP = { loop: 0x03, if: 0x04, end: 0x0b, call: 0x10, callIndirect: 0x11, get: 0x23, set: 0x24, const: 0x41 }
const [EQZ, SUB, NO_RESULT, MINUS_ONE] = [0x45, 0x6b, 0x40, 0x7f]
const MUTABLE_ZERO = Uint8Array.of(0x7f, 1, OP.const, 0, OP.end)
// How many operands follow 0xFC and each of its sub-codes: saturating conversions, bulk memory and tables.
const PREFIXED_OPERANDS = [0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 2, 1, 2, 1, 2, 1, 1, 1]

/** Adds a checkpoint to every loop, and to every function whose calls can fan out. No index of the module moves. */
export function addCheckpoints(wasm: Uint8Array): Uint8Array<ArrayBuffer> {
  if (!WebAssembly.validate(wasm as Uint8Array<ArrayBuffer>)) throw new Error('it is not WebAssembly')
  const module = new ByteReader(wasm.subarray(HEADER_BYTES))
  const parts = [wasm.subarray(0, HEADER_BYTES)]
  let builtin0 = -1
  let checkpoint: Uint8Array | undefined
  while (!module.isDone) {
    const id = module.byte()
    const section = new ByteReader(module.sized())
    let content = [section.bytes]
    if (id === SECTION.imports) builtin0 = importedFunctions(section).indexOf('opa_builtin0')
    if (id === SECTION.globals && builtin0 >= 0) {
      const count = section.number()
      content = [encodeNumber(count + 1), section.rest(), MUTABLE_ZERO]
      checkpoint = checkpointCode(count, builtin0)
    }
    if (id === SECTION.code) {
      if (!checkpoint) throw new Error('it is not what "opa build -t wasm" makes')
      content = [encodeNumber(section.number())]
      while (!section.isDone) content.push(withCheckpoints(new ByteReader(section.sized()), checkpoint))
    }
    parts.push(Uint8Array.of(id), encodeSized(content))
  }
  return Buffer.concat(parts)
}

function importedFunctions(section: ByteReader): string[] {
  const names = []
  for (let left = section.number(); left > 0; left--) {
    section.sized()
    const name = Buffer.from(section.sized()).toString()
    const kind = section.byte()
    if (kind !== 0 && kind !== 2) throw new Error(`it imports ${name}, which is neither a function nor a memory`)
    if (kind === 0) names.push(name)
    else if (section.byte() & 1) section.number()
    section.number()
  }
  return names
}

/** `if (steps == 0) steps = opa_builtin0(CHECKPOINT_ID, 0); steps -= 1` */
function checkpointCode(stepsGlobal: number, builtin0: number): Uint8Array {
  const get = [OP.get, ...encodeNumber(stepsGlobal)]
  const set = [OP.set, ...encodeNumber(stepsGlobal)]
  const refill = [OP.const, MINUS_ONE, OP.const, 0, OP.call, ...encodeNumber(builtin0), ...set]
  return Uint8Array.of(...get, EQZ, OP.if, NO_RESULT, ...refill, OP.end, ...get, OP.const, 1, SUB, ...set)
}

function withCheckpoints(body: ByteReader, checkpoint: Uint8Array): Uint8Array {
  for (let locals = body.number(); locals > 0; locals--) skipNumbers(body, 2)
  const entry = body.position
  const places = []
  let calls = 0
  while (!body.isDone) {
    const code = body.byte()
    skipOperands(body, code)
    if (code === OP.loop) places.push(body.position)
    if (code === OP.call || code === OP.callIndirect) calls++
  }
  // Functions that each call the next one twice take exponential time without a loop.
  if (calls > 1) places.unshift(entry)
  const parts = places.flatMap((place, index, all) => [body.bytes.subarray(all[index - 1] ?? 0, place), checkpoint])
  return encodeSized([...parts, body.bytes.subarray(places.at(-1) ?? 0)])
}

function skipOperands(body: ByteReader, code: number): void {
  if (code >= 0x45 && code <= 0xc4) return
  if (code === 0x43) body.position += 4
  else if (code === 0x44) body.position += 8
  else skipNumbers(body, operandCount(body, code))
}

function operandCount(body: ByteReader, code: number): number {
  if ((code >= 0x20 && code <= 0x26) || (code >= 0x3f && code <= 0x42)) return 1
  if ((code >= 0x28 && code <= 0x3e) || code === OP.callIndirect) return 2
  if ([0x02, OP.loop, OP.if, 0x0c, 0x0d, OP.call].includes(code)) return 1
  if ([0x00, 0x01, 0x05, OP.end, 0x0f, 0x1a, 0x1b].includes(code)) return 0
  if (code === 0x0e) return body.number() + 1
  const count = code === 0xfc ? PREFIXED_OPERANDS[body.number()] : undefined
  // Tail calls and exceptions could loop past every checkpoint.
  if (count === undefined) throw new Error(`it holds the instruction 0x${code.toString(16)}, which OPA does not emit`)
  return count
}

function skipNumbers(body: ByteReader, count: number): void {
  for (; count > 0; count--) body.number()
}
