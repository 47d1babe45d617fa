// Rebuilds policies/gatewright.wasm from the Rego library. A test fails while it is stale.
import { writeFileSync } from 'node:fs'
import { compileLibrary } from '#service/compiler/compile-library'
import { findOpa } from '#service/compiler/find-opa'

writeFileSync(new URL('../policies/gatewright.wasm', import.meta.url), await compileLibrary(await findOpa()))
