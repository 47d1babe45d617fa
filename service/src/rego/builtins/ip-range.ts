import { isIPv4, isIPv6 } from 'node:net'

/** Addresses are 128-bit numbers. IPv4 lies where IPv6 maps it, so `::ffff:1.2.3.4` is `1.2.3.4`. */
export interface IpRange {
  first: bigint
  last: bigint
}

const IPV4_BASE = 0xffffn << 32n

export function isIpv4(address: bigint): boolean {
  return address >> 32n === 0xffffn
}

export function parseAddress(text: string): bigint | undefined {
  if (isIPv4(text)) return IPV4_BASE + text.split('.').reduce((sum, part) => sum * 256n + BigInt(part), 0n)
  if (!isIPv6(text) || text.includes('%')) return undefined
  const hex = text.replace(/\d+\.[\d.]+$/, (dotted) =>
    ((parseAddress(dotted) ?? 0n) | IPV4_BASE).toString(16).replace(/^ffff(.{4})/, '$1:'),
  )
  const [head = [], tail = []] = hex.split('::').map((half) => half.split(':').filter(Boolean))
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail]
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`)
}

export function parseCidr(text: string): IpRange | undefined {
  const [, host = '', prefix] = /^([^/]+)\/(\d+)$/.exec(text) ?? []
  const address = parseAddress(host)
  const hostBits = (host.includes(':') ? 128 : 32) - Number(prefix)
  return address === undefined || hostBits < 0 ? undefined : blockOf(address, hostBits)
}

export function blockOf(address: bigint, hostBits: number): IpRange {
  const mask = (1n << BigInt(hostBits)) - 1n
  return { first: address & ~mask, last: address | mask }
}

export function addressText(address: bigint): string {
  if (isIpv4(address)) return [24n, 16n, 8n, 0n].map((shift) => (address >> shift) & 255n).join('.')
  const groups = address
    .toString(16)
    .padStart(32, '0')
    .replace(/.{4}(?!$)/g, '$&:')
  // A URL spells its host in the form of RFC 5952.
  return new URL(`http://[${groups}]`).hostname.slice(1, -1)
}
