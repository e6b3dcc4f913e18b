// Operands of 16 or 17 digits fit no whole units. Computing on doubles is then close enough to round nearly every row.
import { Fallback } from '../../core/fallback.js';
import { applying, constantExpression, type Expression, type Operation } from '../../expressions/expression.js';
import { ARITHMETIC } from '../../expressions/operations/arithmetic.js';
import { COALESCE, WHEN } from '../../expressions/operations/choices.js';
import type { ExactFormula } from '../../expressions/operations/exactly.js';
import { asDoubles } from '../../operands/conversions.js';
import type { Operand } from '../../operands/operand.js';
import type { Scope } from '../../steps/scope.js';

/** A formula on doubles, whose result is off by at most `error` times its size. */
export interface Estimate {
  readonly values: Operand;
  /** What the formula would give if no term cancelled another. */
  readonly sizes: Operand;
  readonly error: number;
}

/** What one operand adds to the relative error: half of its 15th digit, and a few roundings. */
const OPERAND_ERROR = 6e-15;
/** A size is at least so large, and has so few factors, that it never underflows. */
const [LEAST_SIZE, MOST_OPERANDS] = [1e-20, 12];

const leavesOf = (formula: ExactFormula): Expression[] =>
  formula.kind === 'value' ? [formula.expression] : formula.operands.flatMap(leavesOf);

/** Whether a bad value may go unseen on doubles: beside a missing one, in what `coalesce` then passes over. */
const mayHideValues = (formula: ExactFormula): boolean =>
  formula.kind !== 'value' &&
  formula.operands.some(
    (operand, i, { length }) =>
      (formula.kind === 'coalesce' && i < length - 1 && operand.kind !== 'value') || mayHideValues(operand),
  );

function onDoubles(formula: ExactFormula, asSize: boolean): Expression {
  const { abs, plus, minus } = ARITHMETIC;
  if (formula.kind === 'value')
    return asSize
      ? applying(plus, [applying(abs, [formula.expression]), constantExpression(LEAST_SIZE)])
      : formula.expression;
  const operands = formula.operands.map((operand) => onDoubles(operand, asSize));
  if (formula.kind === 'when') return applying(WHEN as Operation, [formula.test, ...operands]);
  if (formula.kind === 'coalesce') return applying(COALESCE, operands);
  return applying(asSize && formula.operation === minus ? plus : formula.operation, operands);
}

/** The estimate of a formula, if all its operands are plain numbers. */
export function estimateOf(scope: Scope, formula: ExactFormula): Estimate | undefined {
  const leaves = leavesOf(formula);
  const isPlain = (leaf: Expression): boolean => {
    const operand = scope.lacks(leaf) ? undefined : scope.kernelOperand(leaf);
    return operand !== undefined && !operand.big && !operand.dictionary && !operand.dates;
  };
  const { facts } = scope.work;
  const { cost } = facts;
  try {
    if (leaves.length > MOST_OPERANDS || mayHideValues(formula) || !leaves.every(isPlain)) return undefined;
    const [values, sizes] = [false, true].map((asSize) => scope.kernelOperand(onDoubles(formula, asSize)));
    return (
      values && sizes && { values: asDoubles(values), sizes: asDoubles(sizes), error: leaves.length * OPERAND_ERROR }
    );
  } catch (error) {
    if (error instanceof Fallback) return undefined;
    throw error;
  } finally {
    // Most jobs never compute it.
    facts.cost = cost;
  }
}
