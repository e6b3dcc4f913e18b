import { wrongType } from '../../core/arguments.js';
import { type Digits, isDigits, MAX_SCALE } from '../../core/digits.js';
import { elementFailure, failure } from '../../core/errors.js';
import { isDate } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { Decimal, lengthOf, MEANT_DIGITS, meantDigits, rescaled } from '../../exact/decimal.js';
import { digitsReader } from '../../selectors/digits.js';
import { namedValueOf } from '../../selectors/named-values.js';
import type { Selector } from '../../selectors/selector.js';
import { OPERATOR_CODES } from '../../wasm/operator-codes.js';
import { applying, type Expression, type One, type Operation, operationOf, selectorOf } from '../expression.js';
import { expressionOf, planned } from '../plan.js';
import { ARITHMETIC } from './arithmetic.js';
import { COALESCE, WHEN } from './choices.js';

const NAME = 'exactly';

/** An operation on decimals that needs no rounding. */
export interface ExactArithmetic {
  /** Its kernel on whole units. */
  readonly code: number;
  /** Whether the places of its operands add up. If not, they are first given the same number. */
  readonly addsPlaces?: boolean;
  apply(a: bigint, b: bigint): bigint;
}

const EXACT = /* @__PURE__ */ new Map<Operation, ExactArithmetic>([
  [ARITHMETIC.plus, { code: OPERATOR_CODES.plus, apply: (a, b) => a + b }],
  [ARITHMETIC.minus, { code: OPERATOR_CODES.minus, apply: (a, b) => a - b }],
  [ARITHMETIC.times, { code: OPERATOR_CODES.times, apply: (a, b) => a * b, addsPlaces: true }],
  [ARITHMETIC.abs, { code: OPERATOR_CODES.abs, apply: (a) => (a < 0n ? -a : a) }],
]);

/** A formula that is computed without rounding. */
export type ExactFormula =
  | {
      readonly kind: 'value';
      readonly expression: Expression;
      /** Whether a number counts with all the digits that it prints, as under `exactly`. */
      readonly keepsNoise: boolean;
      digitsOf(value: unknown): Digits;
    }
  | {
      readonly kind: 'arithmetic';
      readonly operation: Operation;
      readonly arithmetic: ExactArithmetic;
      readonly operands: readonly ExactFormula[];
    }
  | { readonly kind: 'when'; readonly test: Expression; readonly operands: readonly [ExactFormula, ExactFormula] }
  | { readonly kind: 'coalesce'; readonly operands: readonly ExactFormula[] };

/** Gives its formula's decimals. Only the decimal collectors have a kernel for it. */
const EXACTLY: Operation<One> = {
  name: NAME,
  reader([operand]) {
    const formula = exactFormulaOf(operand, NAME);
    return (element) => decimalOf(digitsOf(formula, inputsOf(element)));
  },
};

/** A formula as `owner` computes it without rounding. It throws for one that cannot be. */
export function exactFormulaOf(expression: Expression, owner: string): ExactFormula {
  const operation = operationOf(expression);
  if (expression.kind === 'operation' && !operation?.onlyFinds && !operation?.links) {
    const formulasOf = (operands: readonly Expression[]): ExactFormula[] =>
      operands.map((operand) => exactFormulaOf(operand, owner));
    const { operands } = expression;
    const arithmetic = EXACT.get(expression.operation);
    if (arithmetic)
      return { kind: 'arithmetic', operation: expression.operation, arithmetic, operands: formulasOf(operands) };
    if (operation === COALESCE) return { kind: 'coalesce', operands: formulasOf(operands) };
    if (operation === EXACTLY) return exactFormulaOf(operands[0] as Expression, NAME);
    if (operation === WHEN)
      return {
        kind: 'when',
        test: operands[0] as Expression,
        operands: formulasOf(operands.slice(1)) as [ExactFormula, ExactFormula],
      };
  } else if (expression.kind !== 'function') {
    const read = digitsReader(selectorOf(expression), owner);
    // To any other formula, a date is its milliseconds.
    const digitsOf = owner === NAME ? read : (value: unknown) => read(isDate(value) ? value.getTime() : value);
    if (expression.kind === 'constant' && !isAbsent(expression.value)) digitsOf(expression.value);
    return { kind: 'value', expression, digitsOf, keepsNoise: owner === NAME };
  }
  throw failure(
    TypeError,
    'ARGUMENT',
    `${NAME} cannot compute ${operation?.name ?? 'a function'} without rounding. Build its formula of field names, numbers, plus, minus, times, abs, when, coalesce and lookup; in place of a division by 100, multiply by 0.01.`,
  );
}

/** What a formula reads of one element. */
export interface ExactInputs {
  valueOf(leaf: ExactFormula & { kind: 'value' }): unknown;
  passes(test: Expression): boolean;
}

/** The inputs that an element gives. */
export function inputsOf(element: unknown): ExactInputs {
  return {
    valueOf: ({ expression }) =>
      (expression.kind === 'field' && namedValueOf(element, expression.name)?.digits) || expression.read(element),
    passes: (test) => Boolean(test.read(element)),
  };
}

function digitsOf(formula: ExactFormula, inputs: ExactInputs): Digits | undefined {
  switch (formula.kind) {
    case 'value': {
      const value = inputs.valueOf(formula);
      const digits = isAbsent(value) ? undefined : formula.digitsOf(value);
      return digits && digits.scale < 0 ? { unscaled: rescaled(digits, 0), scale: 0 } : digits;
    }
    case 'when':
      return digitsOf(formula.operands[inputs.passes(formula.test) ? 0 : 1], inputs);
    case 'coalesce':
      return formula.operands.reduce<Digits | undefined>((found, next) => found ?? digitsOf(next, inputs), undefined);
    case 'arithmetic': {
      const { apply, addsPlaces } = formula.arithmetic;
      // Every operand is read, so that a bad one is an error whether or not another is missing.
      const terms = formula.operands.map((operand) => digitsOf(operand, inputs)) as [Digits, ...Digits[]];
      if (terms.includes(undefined as never)) return undefined;
      if (terms.length === 1) return { unscaled: apply(terms[0].unscaled, 0n), scale: terms[0].scale };
      return terms.reduce((a, b) => {
        if (addsPlaces) return { unscaled: apply(a.unscaled, b.unscaled), scale: a.scale + b.scale };
        const scale = Math.max(a.scale, b.scale);
        return { unscaled: apply(rescaled(a, scale), rescaled(b, scale)), scale };
      });
    }
  }
}

/** A formula's result in units of the last of `scale` places. An operand counts as its nearest of 15 digits, unless the result needs more. */
export function unitsOfFormula(formula: ExactFormula, inputs: ExactInputs, scale: number): bigint | undefined {
  let hasNoise = false;
  const meantOf: ExactInputs['valueOf'] = (leaf) => {
    const value = inputs.valueOf(leaf);
    if (typeof value !== 'number' || leaf.keepsNoise) return value;
    const printed = leaf.digitsOf(value);
    const meant = meantDigits(printed, scale);
    hasNoise ||= meant !== printed;
    return isDigits(meant) ? meant : value;
  };
  const digits = digitsOf(formula, { passes: inputs.passes, valueOf: meantOf });
  const units = digits && rescaled(digits, scale);
  return hasNoise && units !== undefined && lengthOf(units) >= MEANT_DIGITS
    ? rescaled(digitsOf(formula, inputs) as Digits, scale)
    : units;
}

function decimalOf(digits: Digits | undefined): Decimal | null {
  if (digits === undefined) return null;
  if (digits.scale <= MAX_SCALE) return new Decimal(digits.unscaled, digits.scale);
  throw elementFailure(
    RangeError,
    'LIMIT',
    (where) =>
      `${NAME} gives ${digits.scale} places${where}, and a Decimal has at most ${MAX_SCALE}. Filter tiny values out.`,
  );
}

/**
 * Computes a formula of `plus`, `minus`, `times`, `abs`, `when`, `coalesce` and `lookup` without rounding, on the decimals that its operands
 * print as. It gives `null` where an operand is missing.
 */
export function exactly<T>(formula: Selector<T>): (element: T) => Decimal | null {
  if (typeof formula !== 'string' && typeof formula !== 'function')
    throw wrongType(`the argument of ${NAME}`, 'a formula or a field name', formula);
  return planned(NAME, [formula], applying(EXACTLY, [expressionOf(formula)]));
}
