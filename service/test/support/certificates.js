import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { folderWith } from './files.js'

/** A new certificate for 127.0.0.1, signed by `issuer` or by itself. It needs openssl. */
export function certificate(name, issuer) {
  const folder = folderWith()
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')]
  const args = `req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`
  const signing = issuer ? ['-CA', issuer.certFile, '-CAkey', issuer.keyFile] : []
  execFileSync('openssl', [...args.split(' '), ...signing, '-out', certFile, '-keyout', keyFile], { stdio: 'ignore' })
  return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') }
}
