/** Of two cookies with one name, the first counts. */
export function parseCookies(header: string | undefined): Map<string, string> {
  const pairs = (header ?? '').split(';').map((pair) => pair.trim().split(/=(.*)/s, 2))
  return new Map(pairs.reverse().map(([name = '', value = '']) => [name, value]))
}
