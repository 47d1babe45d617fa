// Every term here is true just when the policy's comparison is. None is ever negated, so NULL can do no harm.
import { spellingsOf, storable, type Selection, type Subset } from '../selection.js'
import { and, or, type Bind, type Dialect, type Operand, type Sql, type View } from './dialect.js'

export function isSelected(operand: Operand, selection: Selection, dialect: Dialect, bind: Bind): Sql {
  const { string, number, boolean, isNull } = operand
  if (selection.others) return selection.null || `NOT (${isNull})`

  const strings = storable(selection.strings, (value) => dialect.canHold(value))
  const numbers = storable(selection.numbers, (value) => dialect.canHold(value))
  return or(
    selection.null && isNull,
    string ? isAmong(string, strings, bind, bind) : false,
    number ? isAmong(number, numbers, (value) => dialect.bindNumber(value, bind), bind) : false,
    boolean ? and(boolean.when, or(...selection.booleans.map((flag) => isFlag(boolean, flag)))) : false,
  )
}

/** `==` between two operands or, with `negated`, `!=`. */
export function comparePair(left: Operand, right: Operand, negated: boolean, dialect: Dialect): Sql {
  const both = (a: View | undefined, b: View | undefined, test: (a: View, b: View) => Sql): Sql =>
    a && b ? and(a.when, b.when, test(a, b)) : false
  const alike = (a: View, b: View): Sql => `${a.sql} ${negated ? '<>' : '='} ${b.sql}`
  const spellsNumber = (text: View, number: View): Sql => {
    const equal = `${text.sql} = ${dialect.spell(number.sql)}`
    return negated ? `(${equal}) IS NOT TRUE` : equal
  }
  const spellsFlag = (text: View, flag: View): Sql =>
    or(
      ...[true, false].map((value) =>
        and(isFlag(flag, value !== negated), `${text.sql} IN ('${spellingsOf(value).join("', '")}')`),
      ),
    )
  return or(
    negated && left.isNull,
    negated && right.isNull,
    both(left.string, right.string, alike),
    both(left.number, right.number, alike),
    both(left.boolean, right.boolean, alike),
    both(left.string, right.number, spellsNumber),
    both(right.string, left.number, spellsNumber),
    both(left.string, right.boolean, spellsFlag),
    both(right.string, left.boolean, spellsFlag),
  )
}

function isAmong<T>(view: View, { except, values }: Subset<T>, write: (value: T) => string, bind: Bind): Sql {
  const { when, sql, indexed, cast = '' } = view
  const texts = (): string[] => values.map((value) => bind(String(value)) + cast)
  if (indexed && cast) return among(indexed, texts(), except)
  const written = values.map((value) => write(value))
  return and(except || !indexed || among(indexed, texts(), false), when, among(sql, written, except))
}

function isFlag({ sql }: View, flag: boolean): string {
  return flag ? sql : `NOT ${sql}`
}

function among(sql: string, values: string[], except: boolean): Sql {
  if (values.length === 0) return except && `${sql} IS NOT NULL`
  if (values.length === 1) return `${sql} ${except ? '<>' : '='} ${values.join()}`
  return `${sql} ${except ? 'NOT IN' : 'IN'} (${values.join(', ')})`
}
