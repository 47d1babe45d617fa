// Starts the example: node sdk/example/server.js
import { fileURLToPath } from 'node:url'
// In your own project, this is `from 'gatewright'`.
import { createPdp } from '../../service/dist/index.js'
import { buildApp } from './app.js'
import { openDatabase } from './database.js'

const pdp = await createPdp({ policy: fileURLToPath(new URL('policy', import.meta.url)) })
const app = buildApp({ pdp, db: await openDatabase() })
const url = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) })

console.log(`Try it as ana, ben, cleo, gus or zoe: curl -H 'x-demo-user: ben' ${url}/notes`)
