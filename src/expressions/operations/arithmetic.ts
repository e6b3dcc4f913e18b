import { elementFailure, show } from '../../core/errors.js';
import { Lane } from '../../memory/storage.js';
import { asTerm, calculated, coerced, GREATEST_TERM } from '../../operands/arithmetic.js';
import { MappedEntries } from '../../operands/mapped-entries.js';
import type { Operand } from '../../operands/operand.js';
import type { OperatorName } from '../../operands/ranges.js';
import { originOf, type Reader } from '../../selectors/selector.js';
import type { Expression, One, Operation } from '../expression.js';
import { applying, instantOrNumberReader, operationOf, selectorOf } from '../expression.js';

function termReader(term: Expression, owner: string): Reader<number | undefined> {
  const read = instantOrNumberReader(term, 'Exact', owner);
  return (element) => {
    const value = read(element);
    if (typeof value !== 'bigint') return value;
    if (value >= -GREATEST_TERM && value <= GREATEST_TERM) return Number(value);
    const found = `${originOf(selectorOf(term))} ${show(value)}`;
    const cure = 'Compute with bigints in a function of your own.';
    throw elementFailure(
      RangeError,
      'VALUE_RANGE',
      (where) => `${owner} computes on doubles, but ${found}${where}, which is past 2^53. ${cure}`,
    );
  };
}

/** An operand of JavaScript's arithmetic, in which `null` is 0 and `undefined` is NaN. A date is no number to `+`. */
function toNumber(takesDates: boolean): Operation<One> {
  return {
    name: 'toNumber',
    reader:
      ([{ read }]) =>
      (element) =>
        +(read(element) as number),
    value(compiler, [operand]) {
      const [values, missing] = [compiler.value(operand), compiler.missingKind(operand)];
      if (values.dictionary?.holds !== 'boolean') return coerced(values, missing, takesDates);
      const numbers = (flag: unknown): unknown => (flag === null ? null : Number(flag));
      return coerced(
        new MappedEntries(compiler.entriesOf(values), numbers, { lane: Lane.F64, big: false, nullable: true }),
        missing,
        false,
      );
    },
  };
}

/** JavaScript's unary plus. */
export const TO_NUMBER: Operation<One> = { ...toNumber(true), spellings: [{ text: 'unary +' }] };
/** An operand of a `+` that adds numbers. */
export const TO_ADDEND: Operation<One> = toNumber(false);
/** Unlike unary plus, other arithmetic on text is seldom meant to convert it. functions/access.ts finds this for plain fields. */
const TO_TERM: Operation<One> = {
  ...toNumber(true),
  demands: ([term]) => [term, operationOf(term)?.links && { kind: 'need', need: 'arithmetic' }],
};

/** An arithmetic operation, with how many operands it takes. */
export type Arithmetic = Operation & { readonly arity: readonly [least: number, most: number] };

/** An operation on doubles, whose result is missing where any operand is. If it `isVariadic`, it takes more than two, from left to right. */
function arithmetic(
  name: OperatorName,
  text: string | undefined,
  apply: (a: number, b: number) => number,
  isVariadic = false,
): Arithmetic {
  const arity = [apply.length, isVariadic ? Infinity : apply.length] as const;
  const build = (operands: readonly Expression[]): Expression => ({
    ...applying(
      operation,
      operands.map((operand) => applying(TO_TERM, [operand])),
    ),
    // In a user's function, the operands may be bigints too.
    read(element) {
      const terms = operands.map(({ read }) => read(element) as number);
      return terms.length === 1 ? apply(terms[0] as number, 0) : terms.reduce((a, b) => apply(a, b));
    },
  });
  const operation: Arithmetic = {
    name,
    arity,
    spellings: text === undefined ? [] : [{ text, arity, build }],
    reader(operands) {
      const readers = operands.map((term) => termReader(term, name));
      return (element) => {
        let result = readers[0]?.(element);
        // Every operand is read, so that a bad one is an error whether or not another is missing.
        for (let i = 1; i < readers.length; i++) {
          const next = readers[i]?.(element);
          result = result === undefined || next === undefined ? undefined : apply(result, next);
        }
        return result === undefined ? null : readers.length === 1 ? apply(result, 0) : result;
      };
    },
    value(compiler, operands) {
      const termOf = (term: Expression): Operand =>
        term.kind === 'constant' && typeof term.value === 'number'
          ? compiler.value(term)
          : asTerm(compiler.numbers(term, 'Exact', name, true));
      return calculated(name, operands.map(termOf));
    },
  };
  return operation;
}

/** The arithmetic of formulas and of users' functions. */
export const ARITHMETIC = {
  plus: arithmetic('plus', undefined, (a, b) => a + b, true),
  minus: arithmetic('minus', '-', (a, b) => a - b),
  times: arithmetic('times', '*', (a, b) => a * b, true),
  dividedBy: arithmetic('dividedBy', '/', (a, b) => a / b),
  remainder: arithmetic('remainder', '%', (a, b) => a % b),
  negate: arithmetic('negate', 'unary -', (a) => -a),
  min: arithmetic('min', 'Math.min', (a, b) => Math.min(a, b), true),
  max: arithmetic('max', 'Math.max', (a, b) => Math.max(a, b), true),
  abs: arithmetic('abs', 'Math.abs', Math.abs),
  floor: arithmetic('floor', 'Math.floor', Math.floor),
  ceil: arithmetic('ceil', 'Math.ceil', Math.ceil),
  trunc: arithmetic('trunc', 'Math.trunc', Math.trunc),
  sqrt: arithmetic('sqrt', 'Math.sqrt', Math.sqrt),
  round: arithmetic('round', 'Math.round', Math.round),
  and: arithmetic('and', '&', (a, b) => a & b),
  or: arithmetic('or', '|', (a, b) => a | b),
  xor: arithmetic('xor', '^', (a, b) => a ^ b),
  shiftLeft: arithmetic('shiftLeft', '<<', (a, b) => a << b),
  shiftRight: arithmetic('shiftRight', '>>', (a, b) => a >> b),
  shiftRightUnsigned: arithmetic('shiftRightUnsigned', '>>>', (a, b) => a >>> b),
} satisfies Record<string, Arithmetic>;
