const DECIMAL = /^([-+]?)(\d*)\.?(\d*)(?:e([-+]?\d+))?$/i
const SHORT_INTEGER = /^(?:-?[1-9]\d{0,14}|0)$/
const MAX_INTEGER_DIGITS = 10_000

/** A number as it was written, so that none is rounded. */
export class RegoNumber {
  readonly text: string

  constructor(value: string | number | bigint) {
    this.text = String(value)
  }

  /** The value is `sign` times 0.`digits` times ten to the `point`, and `digits` has no zero at either end. */
  get parts(): { sign: number; digits: string; point: number } {
    const [, sign, whole = '', fraction = '', exponent = 0] = DECIMAL.exec(this.text) ?? []
    const trimmed = (whole + fraction).replace(/^0+/, '')
    let end = trimmed.length
    while (trimmed[end - 1] === '0') end--
    if (end === 0) return { sign: 0, digits: '', point: 0 }
    const point = trimmed.length - fraction.length + Number(exponent)
    return { sign: sign === '-' ? -1 : 1, digits: trimmed.slice(0, end), point }
  }

  /** Undefined for a fraction. `1.0` and `1e3` are integers. */
  get integer(): bigint | undefined {
    if (SHORT_INTEGER.test(this.text)) return BigInt(this.text)
    const { sign, digits, point } = this.parts
    if (point < digits.length) return undefined
    if (point > MAX_INTEGER_DIGITS) throw new Error(`an integer has more than ${MAX_INTEGER_DIGITS} digits`)
    return BigInt(sign) * BigInt(digits.padEnd(point, '0'))
  }

  compare(other: RegoNumber): number {
    const rough = Number(this.text) - Number(other.text)
    if (rough) return rough
    const [a, b] = [this.parts, other.parts]
    return a.sign - b.sign || a.sign * (a.point - b.point || (a.digits < b.digits ? -1 : Number(a.digits > b.digits)))
  }
}
