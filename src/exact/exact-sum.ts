import { corrupt } from '../core/bytes.js';
import type { Codec } from '../core/codec.js';
import { type Dyadic, dyadic, plus, powerOfTwo, reduced, times, ZERO } from './dyadic.js';

/** The sum of all its parts, with no rounding. Ordinary data needs only `high` and `low`. */
export interface ExactSum {
  high: number;
  low: number;
  overflow: Overflow | undefined;
}

/** What two doubles cannot hold. */
interface Overflow {
  /** Doubles that do not overlap, smallest first (a Shewchuk expansion). */
  readonly parts: number[];
  /** Values too large or too fine for `parts`. */
  wide: Dyadic;
  /** The floating-point sum of the values that are not finite, or 0. */
  special: number;
}

/** Below this, 2^63 values can be added before a double overflows. */
const LARGE = 2 ** 960;

/** A sum of nothing. */
export function emptySum(): ExactSum {
  return { high: 0, low: 0, overflow: undefined };
}

/** What rounding took from `sum = a + b` (Knuth's TwoSum). */
export function additionError(a: number, b: number, sum: number): number {
  const taken = sum - a;
  return a - (sum - taken) + (b - taken);
}

/** What rounding took from `product = a * b` (Veltkamp and Dekker), if nothing overflows or underflows. */
export function productError(a: number, b: number, product: number): number {
  const scaledA = 134217729 * a;
  const scaledB = 134217729 * b;
  const highA = scaledA - (scaledA - a);
  const highB = scaledB - (scaledB - b);
  const lowA = a - highA;
  const lowB = b - highB;
  return lowA * lowB - (product - highA * highB - lowA * highB - highA * lowB);
}

function overflowOf(sum: ExactSum): Overflow {
  sum.overflow ??= { parts: [], wide: ZERO, special: 0 };
  return sum.overflow;
}

function spill(sum: ExactSum, value: number): void {
  const overflow = overflowOf(sum);
  if (!Number.isFinite(value)) overflow.special += value;
  else if (Math.abs(value) >= LARGE) overflow.wide = plus(overflow.wide, dyadic(value));
  else {
    const { parts } = overflow;
    let carry = value;
    let kept = 0;
    for (const part of parts) {
      const total = carry + part;
      const error = additionError(carry, part, total);
      if (error !== 0) parts[kept++] = error;
      carry = total;
    }
    parts[kept] = carry;
    if (parts.length > kept + 1) parts.length = kept + 1;
  }
}

/** Adds any double. */
export function addDouble(sum: ExactSum, value: number): void {
  const { high, low } = sum;
  const total = high + value;
  const error = additionError(high, value, total);
  const nextLow = low + error;
  if (nextLow - low === error && nextLow - error === low) {
    sum.high = total;
    sum.low = nextLow;
  } else if (Number.isFinite(error)) {
    sum.high = total;
    sum.low = error;
    spill(sum, low);
  } else spill(sum, value);
}

/** Adds a value of any size or fineness. */
export function addDyadic(sum: ExactSum, value: Dyadic): void {
  const overflow = overflowOf(sum);
  overflow.wide = plus(overflow.wide, value);
}

/** Adds a double or a bigint. */
export function addNumber(sum: ExactSum, value: number | bigint): void {
  if (typeof value === 'number') addDouble(sum, value);
  else if (Number.isSafeInteger(Number(value))) addDouble(sum, Number(value));
  else addDyadic(sum, dyadic(value));
}

/** Whether the product of two such factors, and its rounding error, are both doubles. */
function isSafeFactor(value: number | bigint): boolean {
  return (
    typeof value === 'number' &&
    (value === 0 || (Math.abs(value) >= LEAST_FACTOR && Math.abs(value) <= 1 / LEAST_FACTOR))
  );
}

const LEAST_FACTOR = powerOfTwo(-400);

/** Adds the exact product of two values: the rounded product to `sum`, and the rest to `errors`. */
export function addProduct(sum: ExactSum, errors: ExactSum, a: number | bigint, b: number | bigint): void {
  const [x, y] = [Number(a), Number(b)];
  if ((isSafeFactor(a) || Number.isSafeInteger(x)) && (isSafeFactor(b) || Number.isSafeInteger(y))) {
    addDouble(sum, x * y);
    addDouble(errors, productError(x, y, x * y));
  } else if ([a, b].every((factor) => typeof factor === 'bigint' || Number.isFinite(factor)))
    addDyadic(sum, times(dyadic(a), dyadic(b)));
  else addDouble(sum, x * y);
}

/** Adds another sum, which may be the same one. */
export function addSum(sum: ExactSum, { high, low, overflow }: ExactSum): void {
  if (overflow !== undefined) {
    const { parts, wide, special } = overflow;
    addDyadic(sum, wide);
    for (const part of [...parts, special]) spill(sum, part);
  }
  addDouble(sum, high);
  addDouble(sum, low);
}

/** NaN or an infinity if the sum took one in, and otherwise 0. */
export function specialOf(sum: ExactSum): number {
  return sum.overflow?.special ?? 0;
}

/** The exact sum of the finite values. */
export function finitePart({ high, low, overflow }: ExactSum): Dyadic {
  const pair = plus(dyadic(high), dyadic(low));
  return overflow === undefined ? pair : overflow.parts.map(dyadic).reduce(plus, plus(pair, overflow.wide));
}

/** No sum of products of doubles has an exponent outside this, so a record cannot ask for a huge shift. */
const MAX_EXPONENT = 2 ** 16;
const SPECIALS = [0, Infinity, -Infinity, NaN];

/** A sum in its one form, whatever parts held it. */
export const sumCodec: Codec<ExactSum> = {
  write(out, sum) {
    const special = specialOf(sum);
    out.byte(SPECIALS.findIndex((candidate) => Object.is(candidate, special)));
    if (special !== 0) return;
    const { mantissa, exponent } = reduced(finitePart(sum));
    out.bigint(mantissa);
    out.integer(exponent);
  },
  read(input) {
    const sum = emptySum();
    const special = SPECIALS[input.byte()];
    if (special === undefined) throw corrupt('a sum is of no known kind');
    if (special !== 0) spill(sum, special);
    else {
      const value = { mantissa: input.bigint(), exponent: input.integer() };
      if (Math.abs(value.exponent) > MAX_EXPONENT) throw corrupt('a sum is out of range');
      addDyadic(sum, value);
    }
    return sum;
  },
};

/** Over the rows that have every input: their number, and two parts of each term's sum. */
export interface Moments {
  count: number;
  /** A product's rounding errors are far smaller than it is, and two doubles hold their sum only if it is kept apart. */
  readonly sums: (readonly [main: ExactSum, errors: ExactSum])[];
}

/** The exact sum of some values, and their number. */
export interface CountedSum extends ExactSum {
  count: number;
}

/** The total of nothing. */
export function emptyCountedSum(): CountedSum {
  return { high: 0, low: 0, overflow: undefined, count: 0 };
}

/** Adds `right` to `left`. */
export function mergeCountedSums(left: CountedSum, right: CountedSum): CountedSum {
  addSum(left, right);
  left.count += right.count;
  return left;
}
