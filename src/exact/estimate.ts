// Arithmetic on two doubles and a bound on what they have lost. It is many times quicker than bigints, and nearly always
// proves how the exact result rounds. Whatever it cannot hold becomes NaN.
import { additionError, type ExactSum, productError } from './exact-sum.js';

/** A number within `bound` of `high + low`, where `high` is that sum's nearest double. */
export interface Estimate {
  readonly high: number;
  readonly low: number;
  readonly bound: number;
}

function estimate(high: number, low: number, bound: number): Estimate {
  const total = high + low;
  return { high: total, low: additionError(high, low, total), bound };
}

/** A double as it is. */
export function exactly(value: number): Estimate {
  return estimate(value, 0, 0);
}

/** A sum, if two doubles hold it. */
export function estimateOf({ high, low, overflow }: ExactSum): Estimate {
  return estimate(overflow === undefined ? high : NaN, low, 0);
}

function add(a: Estimate, high: number, low: number, bound: number): Estimate {
  const total = a.high + high;
  const lows = a.low + low;
  const rest = additionError(a.high, high, total) + lows;
  return estimate(total, rest, a.bound + bound + Number.EPSILON * (Math.abs(lows) + Math.abs(rest)));
}

/** `a + b`. */
export function sumOf(a: Estimate, b: Estimate): Estimate {
  return add(a, b.high, b.low, b.bound);
}

/** `a - b`. */
export function differenceOf(a: Estimate, b: Estimate): Estimate {
  return add(a, -b.high, -b.low, b.bound);
}

function isOrdinary(value: number): boolean {
  return value === 0 || (Math.abs(value) > 1e-140 && Math.abs(value) < 1e140);
}

/** Whether no product or quotient of its parts and those of another such overflows or underflows. */
function isSafe({ high, low, bound }: Estimate): boolean {
  return isOrdinary(high) && isOrdinary(low) && isOrdinary(bound);
}

/** `a * b`. */
export function productOf(a: Estimate, b: Estimate): Estimate {
  if (!isSafe(a) || !isSafe(b)) return exactly(NaN);
  const product = a.high * b.high;
  const [first, second] = [a.high * b.low, a.low * b.high];
  const rest = productError(a.high, b.high, product) + (first + second);
  const rounded = 2 * Number.EPSILON * (Math.abs(first) + Math.abs(second) + Math.abs(rest));
  const inherited = a.bound * (Math.abs(b.high) + b.bound) + b.bound * Math.abs(a.high);
  return estimate(product, rest, rounded + inherited);
}

/** The double nearest to `a / b`, for a positive `b`; `undefined` if that is in doubt. */
export function provenQuotient(a: Estimate, b: Estimate): number | undefined {
  if (!isSafe(a) || !(b.bound < 1e-15 * b.high)) return undefined;
  const first = a.high / b.high;
  const remainder = differenceOf(a, productOf(exactly(first), b));
  const correction = remainder.high / b.high;
  // The margins cover the parts of the remainder and of `b` that the correction leaves out, and the bounds' own rounding.
  const slack = 1e-14 * Math.abs(correction) + (2 * remainder.bound) / b.high;
  const least = first + (correction - slack);
  return least === first + (correction + slack) ? least + 0 : undefined;
}
