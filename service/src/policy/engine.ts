import type * as OpaWasm from '@open-policy-agent/opa-wasm'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { LoadError, messageOf } from '../load-error.js'
import { packagePath } from '../package-root.js'
import { Problem } from '../problem.js'

// The package's ES module lacks `loadPolicySync`, although its types declare it.
const opa = createRequire(import.meta.url)('@open-policy-agent/opa-wasm') as typeof OpaWasm

export type Entrypoint = 'gatewright/decision/result' | 'gatewright/explanation/result'
type Instance = ReturnType<typeof opa.loadPolicySync>

const PAGE_BYTES = 64 * 1024
// Parsed data takes about 18 times its JSON. Growing into that page by page is ten times slower.
const BYTES_PER_DATA_BYTE = 20
const WORKING_BYTES = 1024 * 1024
// WASM memory never shrinks, so an instance that one large request has swollen by this much is replaced.
const MAX_IDLE_GROWTH_BYTES = 32 * 1024 * 1024

let library: WebAssembly.Module | undefined

/** The Rego library in WASM, loaded with one policy's data. */
export class Engine {
  readonly #data: string
  readonly #maxBytes: number
  #instance: Instance | undefined
  #loadedBytes = 0

  constructor(data: string, maxBytes: number) {
    this.#data = data
    this.#maxBytes = maxBytes
    try {
      this.#instance = this.#instantiate()
    } catch (error) {
      throw new LoadError([
        `The policy does not load in ${maxBytes} bytes (limits.policyMemoryBytes): ${messageOf(error)}`,
      ])
    }
  }

  /** @param input JSON without lone surrogates. */
  evaluate(entrypoint: Entrypoint, input: string): unknown {
    let results: { result: unknown }[]
    try {
      const instance = (this.#instance ??= this.#instantiate())
      results = instance.evaluate(new TextEncoder().encode(input).buffer, entrypoint) as typeof results
      if (instance.mem.buffer.byteLength > this.#loadedBytes + MAX_IDLE_GROWTH_BYTES) this.#instance = undefined
    } catch (error) {
      // A trap leaves the instance's memory in an unknown state: the next request gets a new one.
      this.#instance = undefined
      throw new Problem('evaluation_failed', `The policy could not be evaluated: ${messageOf(error)}`)
    }
    const result = results[0]?.result
    if (result === undefined) throw new Problem('evaluation_failed', 'The policy gave no answer.')
    return result
  }

  #instantiate(): Instance {
    library ??= new WebAssembly.Module(readFileSync(packagePath('policies/gatewright.wasm')))
    const data = new TextEncoder().encode(this.#data)
    const maximum = Math.floor(this.#maxBytes / PAGE_BYTES)
    const initial = Math.min(maximum, Math.ceil((data.length * BYTES_PER_DATA_BYTE + WORKING_BYTES) / PAGE_BYTES))
    const instance = opa.loadPolicySync(library, { initial, maximum })
    instance.setData(data.buffer)
    this.#loadedBytes = instance.mem.buffer.byteLength
    return instance
  }
}
