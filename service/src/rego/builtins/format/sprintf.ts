import type { Evaluation } from '../../evaluation.js'
import { bytesOf, runesOf, textOf, type Bytes } from '../../values/bytes.js'
import { RegoNumber } from '../../values/number.js'
import type { Value } from '../../values/value.js'
import { writeLiteral } from '../../values/write-value.js'
import { asArray, asString, type Builtins } from '../builtin.js'
import type { Directive } from './directive.js'
import { formatFloat } from './format-float.js'
import { formatBigInteger, formatInteger } from './format-integer.js'
import { formatText, quote } from './format-text.js'

/** OPA hands Go an integer, a float, or the text of any other value. */
type Operand = bigint | number | Bytes

const MAX_WIDTH = 1_000_000
const PLAIN: Directive = { flags: '', width: 0, precision: undefined, verb: 'v' }

export const builtins: Builtins = {
  sprintf(format, values) {
    return new Printer(asString(format), asArray(values).map(operandOf)).print(this)
  },
}

/** Follows the documentation of Go's `fmt`, with its `%!` notes for a directive that does not fit. */
class Printer {
  readonly #operands: Operand[]
  #rest: Bytes
  #next = 0
  #isReordered = false
  #isIndexBad = false

  constructor(format: Bytes, operands: Operand[]) {
    this.#rest = format
    this.#operands = operands
  }

  print(evaluation: Evaluation): Bytes {
    let output = this.#take(/^[^%]*/)
    while (this.#take(/^%/)) {
      const text = this.#directive()
      evaluation.spend(text.length)
      output += text + this.#take(/^[^%]*/)
    }
    const extra = this.#isReordered ? [] : this.#operands.slice(this.#next)
    return extra.length > 0 ? `${output}%!(EXTRA ${extra.map((operand) => typed(operand, PLAIN)).join(', ')})` : output
  }

  #directive(): Bytes {
    const directive = { ...PLAIN, flags: this.#take(/^[-+# 0]*/) }
    let notes = ''
    this.#isIndexBad = false
    let isIndexed = this.#index()
    if (this.#take(/^\*/)) {
      const width = this.#starOperand()
      if (width === undefined) notes += '%!(BADWIDTH)'
      else if (width < 0) directive.flags += '-'
      directive.width = Math.abs(width ?? 0)
      isIndexed = false
    } else {
      const width = this.#number()
      if (isIndexed && width !== undefined) this.#isIndexBad = true
      directive.width = width ?? 0
    }
    if (this.#take(/^\.(?=[^])/)) {
      if (isIndexed) this.#isIndexBad = true
      isIndexed = this.#index()
      if (this.#take(/^\*/)) {
        const precision = this.#starOperand() ?? -1
        if (precision < 0) notes += '%!(BADPREC)'
        else directive.precision = precision
        isIndexed = false
      } else directive.precision = this.#number() ?? 0
    }
    if (!isIndexed) this.#index()
    return notes + this.#verb(directive)
  }

  #verb(directive: Directive): Bytes {
    const [rune] = runesOf(this.#rest.slice(0, 4))
    if (rune === undefined) return '%!(NOVERB)'
    this.#rest = this.#rest.slice(rune.length)
    const verb = bytesOf(textOf(rune))
    if (verb === '%') return verb
    if (this.#isIndexBad) return `%!${verb}(BADINDEX)`
    const operand = this.#operands[this.#next]
    if (operand === undefined) return `%!${verb}(MISSING)`
    this.#next++
    return formatOperand(operand, { ...directive, verb })
  }

  /** `[2]` chooses the second operand. */
  #index(): boolean {
    const index = this.#take(/^\[(?:(?=[^]{2})[^\]]*\])?/)
    if (!index) return false
    this.#isReordered = true
    const position = /^\[\d+\]$/.test(index) ? Number(index.slice(1, -1)) : NaN
    if (position >= 1 && position <= this.#operands.length) this.#next = position - 1
    else this.#isIndexBad = true
    return !Number.isNaN(position)
  }

  #starOperand(): number | undefined {
    const operand = this.#next < this.#operands.length ? this.#operands[this.#next++] : undefined
    return typeof operand === 'bigint' && Math.abs(Number(operand)) <= MAX_WIDTH ? Number(operand) : undefined
  }

  #number(): number | undefined {
    const digits = this.#take(/^\d*/)
    // Go gives up on the rest of the format.
    if (Number(digits.slice(0, -1)) > MAX_WIDTH) this.#rest = ''
    return digits ? Number(digits) : undefined
  }

  #take(pattern: RegExp): Bytes {
    const taken = pattern.exec(this.#rest)?.[0] ?? ''
    this.#rest = this.#rest.slice(taken.length)
    return taken
  }
}

function operandOf(value: Value): Operand {
  if (typeof value === 'string') return value
  if (!(value instanceof RegoNumber)) return writeLiteral(value, quote)
  if (/^-?\d+$/.test(value.text)) return BigInt(value.text)
  return Number.isFinite(Number(value.text)) ? Number(value.text) : value.text
}

function typeOf(operand: Operand): string {
  if (typeof operand === 'bigint') return BigInt.asIntN(64, operand) === operand ? 'int64' : '*big.Int'
  return typeof operand === 'number' ? 'float64' : 'string'
}

function typed(operand: Operand, directive: Directive): Bytes {
  return `${typeOf(operand)}=${formatAs(operand, { ...directive, verb: 'v' }, false) ?? ''}`
}

function formatOperand(operand: Operand, directive: Directive): Bytes {
  const { verb, flags } = directive
  if (verb === 'T') return formatOperand(typeOf(operand), { ...directive, verb: 's' })
  // With %v, these two flags choose a notation for structures and mean nothing to a number.
  const isPlain = (verb === 'v' || verb === 'w') && typeOf(operand) !== '*big.Int'
  const applied = isPlain ? { ...directive, flags: flags.replace(/[#+]/g, '') } : directive
  return formatAs(operand, applied, isPlain && flags.includes('#')) ?? `%!${verb}(${typed(operand, applied)})`
}

function formatAs(operand: Operand, directive: Directive, isGoSyntax: boolean): Bytes | undefined {
  if (typeof operand === 'string') return formatText(operand, directive, isGoSyntax)
  if (typeof operand === 'number') return formatFloat(operand, directive)
  return (typeOf(operand) === 'int64' ? formatInteger : formatBigInteger)(operand, directive)
}
