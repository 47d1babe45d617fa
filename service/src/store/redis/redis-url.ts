import { suggest } from '../../json/suggest.js'

const OPTIONS = ['prefix', 'wait', 'ca', 'cert', 'key', 'servername', 'sentinelUsername', 'sentinelPassword'] as const
const TLS_OPTIONS = ['ca', 'cert', 'key', 'servername']
const SHAPE = /^redis(s?)(?:\+(sentinel|cluster))?:\/\/(?:([^/?#]*)@)?([^/?#@]+)(?:\/([^?#@]*))?(?:\?([^#]*))?$/

export interface RedisAddress {
  /** The URL without its credentials and its options. */
  name: string
  mode: 'single' | 'sentinel' | 'cluster'
  tls: boolean
  nodes: { host: string; port: number }[]
  username?: string
  password?: string
  /** The name under which the sentinels know the primary. */
  primary?: string
  db: number
  prefix: string
  /** How many Redis replicas must have a write before it is acknowledged. */
  wait: number
  options: Partial<Record<(typeof OPTIONS)[number], string>>
}

/** @throws Error whose message never quotes the URL, which may hold a password */
export function parseRedisUrl(url: string): RedisAddress {
  const match = SHAPE.exec(url)
  if (!match) {
    throw new Error(
      'must look like redis://user:password@host:6379/0, with special characters percent-encoded. ' +
        'The schemes are redis, redis+sentinel and redis+cluster, or rediss in place of redis for TLS',
    )
  }
  const [, secure = '', kind, credentials = '', hosts = '', path = '', query = ''] = match
  const mode = (kind ?? 'single') as RedisAddress['mode']
  const nodes = hosts.split(',').map((node) => parseNode(node, mode === 'sentinel' ? 26_379 : 6379))
  if (mode === 'single' && nodes.length > 1) throw new Error('names several hosts: use redis+sentinel or redis+cluster')

  const steps = path.split('/').filter(Boolean).map(decode)
  const primary = mode === 'sentinel' ? steps.shift() : undefined
  if (mode === 'sentinel' && !primary) throw new Error("needs the primary's name: redis+sentinel://host:26379/name")
  const db = steps.join('/') || '0'
  if (!/^\d{1,5}$/.test(db)) throw new Error('must have a number as its database')
  if (mode === 'cluster' && db !== '0') throw new Error('names a database, and a cluster has only database 0')

  const options = parseOptions(query, secure !== '')
  const { prefix = 'gatewright', wait = '0' } = options
  if (!/^[\w.:-]{1,100}$/.test(prefix)) throw new Error('must have a prefix of letters, digits and _ . : -')
  if (!/^\d$/.test(wait)) throw new Error('must have a number of replicas, 0 to 9, as "wait"')
  const [username, password] = credentials.split(/:(.*)/s).map((part) => decode(part) || undefined)
  const name = `redis${secure}${kind ? `+${kind}` : ''}://${hosts}${path && `/${path}`}`
  const tls = secure !== ''
  return { name, mode, tls, nodes, username, password, primary, db: Number(db), prefix, wait: Number(wait), options }
}

function parseNode(node: string, defaultPort: number): { host: string; port: number } {
  const [, bracketed, plain, port = defaultPort] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(node) ?? []
  const host = bracketed ?? plain
  if (!host || Number(port) < 1 || Number(port) > 65_535) throw new Error('has a host or a port that is not valid')
  return { host, port: Number(port) }
}

function parseOptions(query: string, tls: boolean): RedisAddress['options'] {
  const pairs = query.split('&').filter(Boolean)
  const entries = pairs.map((pair) => {
    const [name = '', value = ''] = pair.split(/=(.*)/s).map(decode)
    if (!OPTIONS.some((known) => known === name)) {
      throw new Error(`has an unknown option.${suggest(name, OPTIONS)}`.replace(/\.$/, ''))
    }
    if (!tls && TLS_OPTIONS.includes(name)) throw new Error(`has the option "${name}", which needs a rediss scheme`)
    return [name, value] as const
  })
  return Object.fromEntries(entries)
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    throw new Error('has a "%" that starts no escape: write it as %25')
  }
}
