import type { Condition, Test } from './parse-condition.js'
import { ConditionError } from './tokenize.js'

export interface SignedTest {
  test: Test
  negated: boolean
}

const MAX_TERMS = 1024

/**
 * Rewrites a condition as an OR of ANDs, because Rego has no recursion. De Morgan's laws and
 * distribution hold in three-valued logic too, so the truth is the same.
 */
export function flattenCondition(condition: Condition, negated = false): SignedTest[][] {
  if (condition.op === 'not') return flattenCondition(condition.operand, !negated)
  if (!('operands' in condition)) return [[{ test: condition, negated }]]

  const combine = (condition.op === 'or') !== negated ? either : both
  return condition.operands.map((operand) => flattenCondition(operand, negated)).reduce(combine)
}

function either(left: SignedTest[][], right: SignedTest[][]): SignedTest[][] {
  checkSize(size(left) + size(right))
  return [...left, ...right]
}

function both(left: SignedTest[][], right: SignedTest[][]): SignedTest[][] {
  checkSize(size(left) * right.length + size(right) * left.length)
  return left.flatMap((a) => right.map((b) => [...a, ...b]))
}

function size(clauses: SignedTest[][]): number {
  return clauses.reduce((sum, clause) => sum + clause.length, 0)
}

function checkSize(terms: number): void {
  if (terms <= MAX_TERMS) return
  const advice = 'Use "in" for alternatives, or split the rule.'
  throw new ConditionError(`as an OR of ANDs it has more than ${MAX_TERMS} comparisons. ${advice}`, 0)
}
