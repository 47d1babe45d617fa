// Asks the service in this container for /ready, or the path given, and exits with 0 on a 200 and else with 1.
const TIMEOUT_MS = 3000
const LOOPBACK_OF = { '0.0.0.0': '127.0.0.1', '::': '::1' }

const { GATEWRIGHT_HOST: host = '127.0.0.1', GATEWRIGHT_PORT: port = '', GATEWRIGHT_SOCKET: socketPath } = process.env
const path = process.argv[2] ?? '/ready'
const secure = process.env.GATEWRIGHT_TLS_CERT_FILE !== undefined

function fail(cause) {
  console.error(`${path}: ${cause}`)
  process.exit(1)
}

// Kubernetes sets GATEWRIGHT_PORT=tcp://... wherever a Service is named gatewright, and the service ignores that too.
const address = socketPath
  ? { socketPath }
  : { host: LOOPBACK_OF[host] ?? host, port: /^\d+$/.test(port) ? port : 8181 }
const { get } = await import(secure ? 'node:https' : 'node:http')

setTimeout(fail, TIMEOUT_MS, `no answer in ${TIMEOUT_MS} ms`)
// The certificate names the service, not this address, and the probe sends no secret.
get({ ...address, path, rejectUnauthorized: false }, ({ statusCode }) =>
  statusCode === 200 ? process.exit(0) : fail(`status ${statusCode}`),
).on('error', (error) => fail(error.message || error.code))
