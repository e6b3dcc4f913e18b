// What is known of computed numbers before any is seen. It follows from the types of columns alone, so all threads agree on it.

import type { NumberRange } from '../memory/storage.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';

/** The name of an operator of the kernels. */
export type OperatorName = keyof typeof OPERATOR_CODES;

const whole = (least: number, greatest: number): NumberRange => ({ least, greatest, isWhole: true });

/** All that 32 signed bits hold. */
export const ANY_INT: NumberRange = /* @__PURE__ */ whole(-(2 ** 31), 2 ** 31 - 1);

/** The range of one number, if that is finite. */
export function rangeOfConstant(value: number): NumberRange | undefined {
  const range = { least: value, greatest: value, isWhole: Number.isInteger(value), hasMinusZero: Object.is(value, -0) };
  return Math.abs(value) < 2 ** 53 ? range : undefined;
}

/** Whether I32 lanes hold every number of a range. */
export function fitsInts(range: NumberRange | undefined): range is NumberRange {
  return (
    range?.isWhole === true && !range.hasMinusZero && range.least >= ANY_INT.least && range.greatest <= ANY_INT.greatest
  );
}

const hasZero = ({ least, greatest }: NumberRange): boolean => least <= 0 && greatest >= 0;
const hasSign = ({ least, hasMinusZero }: NumberRange): boolean => least < 0 || hasMinusZero === true;

/** The range of a function that only rises or only falls in each of its arguments. Rounding keeps that order. */
function byCorners(
  a: NumberRange,
  b: NumberRange,
  apply: (a: number, b: number) => number,
  isWhole: boolean,
  hasMinusZero: boolean,
): NumberRange {
  const corners = [a.least, a.greatest].flatMap((x) => [apply(x, b.least), apply(x, b.greatest)]);
  return { least: Math.min(...corners), greatest: Math.max(...corners), isWhole, hasMinusZero };
}

/** The range of an arithmetic operator's results. `isSquare` says that both operands are one. */
function rangeOfArithmetic(
  name: OperatorName,
  a: NumberRange,
  b: NumberRange,
  isSquare: boolean,
): NumberRange | undefined {
  const [areWhole, inherited] = [a.isWhole && b.isWhole, a.hasMinusZero === true || b.hasMinusZero === true];
  const size = Math.max(-a.least, a.greatest);
  switch (name) {
    case 'plus':
      return byCorners(a, b, (x, y) => x + y, areWhole, inherited);
    case 'minus':
      return byCorners(a, b, (x, y) => x - y, areWhole, inherited);
    case 'min':
    case 'max':
      return byCorners(a, b, Math[name], areWhole, inherited);
    case 'times': {
      if (isSquare) return { least: 0, greatest: size * size, isWhole: areWhole };
      // A product of fractions may also underflow to -0.
      const mayBeMinusZero = (hasSign(a) && (hasZero(b) || !areWhole)) || (hasSign(b) && (hasZero(a) || !areWhole));
      return byCorners(a, b, (x, y) => x * y, areWhole, inherited || mayBeMinusZero);
    }
    case 'dividedBy':
      return b.least > 0 ? byCorners(a, b, (x, y) => x / y, false, hasSign(a)) : undefined;
    case 'remainder':
      return areWhole && b.least > 0
        ? { ...whole(a.least < 0 ? 1 - b.greatest : 0, b.greatest - 1), hasMinusZero: hasSign(a) }
        : undefined;
    case 'abs':
      return { least: 0, greatest: size, isWhole: a.isWhole };
    case 'negate':
      return byCorners(a, a, (x) => -x, a.isWhole, hasZero(a));
    case 'floor':
    case 'ceil':
    case 'trunc':
    case 'round':
      return byCorners(a, a, Math[name], true, a.isWhole || name === 'floor' ? inherited : hasSign(a));
    default:
      return undefined;
  }
}

/** The range of a bitwise operator's results, given those of the 32 bits that it sees. */
function rangeOfBits(name: OperatorName, a: NumberRange, b: NumberRange): NumberRange {
  const by = b.least === b.greatest ? b.least & 31 : undefined;
  const tops = [a, b].flatMap(({ least, greatest }) => (least < 0 ? [] : greatest));
  if (name === 'and') return tops.length > 0 ? whole(0, Math.min(...tops)) : ANY_INT;
  if (name === 'or' || name === 'xor')
    return tops.length === 2 ? whole(0, 2 ** (32 - Math.clz32(a.greatest | b.greatest)) - 1) : ANY_INT;
  if (name === 'shiftLeft') {
    const scaled = by === undefined ? undefined : whole(a.least * 2 ** by, a.greatest * 2 ** by);
    return fitsInts(scaled) ? scaled : ANY_INT;
  }
  if (name === 'shiftRightUnsigned' && a.least < 0) return whole(0, -1 >>> (by ?? 0));
  return by === undefined
    ? whole(Math.min(0, a.least), Math.max(0, a.greatest))
    : whole(a.least >> by, a.greatest >> by);
}

/** Whether an operator takes only the low 32 bits of its operands. */
export function isBitwise(name: OperatorName): boolean {
  return OPERATOR_CODES[name] >= OPERATOR_CODES.and;
}

/** The range of an operator's results, if it has one within the integers that doubles hold. */
export function rangeOfResults(
  name: OperatorName,
  a: NumberRange | undefined,
  b: NumberRange | undefined,
  isSquare: boolean,
): NumberRange | undefined {
  if (isBitwise(name)) return rangeOfBits(name, fitsInts(a) ? a : ANY_INT, fitsInts(b) ? b : ANY_INT);
  const range = a && b && rangeOfArithmetic(name, a, b, isSquare);
  return range && Math.max(-range.least, range.greatest) < 2 ** 53 ? range : undefined;
}
