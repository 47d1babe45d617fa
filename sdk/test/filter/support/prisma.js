import { getPrismaClient } from '@prisma/client/runtime/client'
import { PrismaPGlite } from 'pglite-prisma-adapter'

const COMPILER = '@prisma/client/runtime/query_compiler_fast_bg.postgresql'

/**
 * Prisma Client for one model, `{ field: 'Type' }`, over PGlite. It is given the settings that `prisma generate`
 * would write, because that command takes another 230 MB to install.
 */
export function prismaOver(db, model, fields) {
  const lines = Object.entries(fields).map(([name, type]) => `${name} ${type}`)
  const described = Object.entries(fields).map(([name, type]) => ({
    name,
    kind: 'scalar',
    type: /^\w+/.exec(type)[0],
  }))
  const PrismaClient = getPrismaClient({
    previewFeatures: [],
    activeProvider: 'postgresql',
    inlineSchema: `datasource db {\nprovider = "postgresql"\n}\nmodel ${model} {\n${lines.join('\n')}\n}`,
    runtimeDataModel: { models: { [model]: { fields: described, dbName: null } }, enums: {}, types: {} },
    parameterizationSchema: { strings: [], graph: 'AAAA' },
    compilerWasm: {
      importName: './query_compiler_fast_bg.js',
      getRuntime: () => import(`${COMPILER}.mjs`),
      getQueryCompilerWasmModule: async () =>
        new WebAssembly.Module(Buffer.from((await import(`${COMPILER}.wasm-base64.mjs`)).wasm, 'base64')),
    },
  })
  return new PrismaClient({ adapter: new PrismaPGlite(db) })
}
