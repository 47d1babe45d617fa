import type * as OpaWasm from '@open-policy-agent/opa-wasm'
import { createRequire } from 'node:module'

// The package's ES module lacks `loadPolicySync`, although its types declare it.
const opa = createRequire(import.meta.url)('@open-policy-agent/opa-wasm') as typeof OpaWasm

const PAGE_BYTES = 64 * 1024
// Parsed data takes about 18 times its JSON. Growing into that page by page is ten times slower.
const BYTES_PER_DATA_BYTE = 20
const WORKING_BYTES = 1024 * 1024
const MAX_UTF8_BYTES_PER_UNIT = 3
// What comparing the items of a long list can take. Pages that are never touched cost nothing.
const BYTES_PER_INPUT_BYTE = 256

type OpaEval = (...addresses: number[]) => number

/** One instance of a compiled policy with its data. After it has thrown, its memory cannot be trusted. */
export class WasmInstance {
  readonly #policy: OpaWasm.LoadedPolicy
  readonly #eval: OpaEval
  readonly #entrypoints: Map<string, number>
  readonly #loadedBytes: number
  readonly #maxBytes: number
  #memory: Buffer

  constructor(module: WebAssembly.Module, dataJson: string, maxBytes: number) {
    const data = new TextEncoder().encode(dataJson)
    const maximum = Math.floor(maxBytes / PAGE_BYTES)
    this.#maxBytes = maximum * PAGE_BYTES
    const initial = Math.min(maximum, Math.ceil((data.length * BYTES_PER_DATA_BYTE + WORKING_BYTES) / PAGE_BYTES))
    this.#policy = opa.loadPolicySync(module, { initial, maximum })
    this.#policy.setData(data.buffer)
    this.#eval = (this.#policy.wasmInstance as WebAssembly.Instance).exports.opa_eval as OpaEval
    this.#entrypoints = new Map(Object.entries(this.#policy.entrypoints as Record<string, number>))
    this.#memory = Buffer.from(this.#policy.mem.buffer)
    this.#loadedBytes = this.#memory.length
  }

  /** WASM memory never shrinks. */
  get grownBytes(): number {
    return this.#memory.length - this.#loadedBytes
  }

  /**
   * JSON in, OPA's result set as JSON out. This makes the same call as opa-wasm's `evaluate`, whose
   * copies, encoders and byte-by-byte scan would add half again to the time of a decision.
   */
  evaluate(entrypoint: string, input: string): string {
    const id = this.#entrypoints.get(entrypoint)
    if (id === undefined) throw new Error(`there is no entrypoint ${entrypoint}`)
    const start = this.#policy.dataHeapPtr as number
    const needed = start + input.length * MAX_UTF8_BYTES_PER_UNIT
    const wanted = Math.max(needed, Math.min(start + input.length * BYTES_PER_INPUT_BYTE, this.#maxBytes))
    const lacking = wanted - this.#view().length
    if (lacking > 0) this.#policy.mem.grow(Math.ceil(lacking / PAGE_BYTES))

    const length = this.#view().write(input, start)
    const result = this.#eval(0, id, this.#policy.dataAddr, start, length, start + length, 0)
    const memory = this.#view()
    return memory.toString('utf8', result, memory.indexOf(0, result))
  }

  /** Growing the memory detaches its buffer, which then has no length. */
  #view(): Buffer {
    if (this.#memory.length === 0) this.#memory = Buffer.from(this.#policy.mem.buffer)
    return this.#memory
  }
}
