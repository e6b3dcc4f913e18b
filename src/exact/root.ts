import { bitLength, type Dyadic } from './dyadic.js';
import { toDouble } from './rounding.js';

/** The double nearest to the square root of `a / b`, where `a` is not negative and `b` is positive. */
export function nearestRoot(a: Dyadic, b: Dyadic): number {
  if (a.mantissa === 0n) return 0;
  let shift = Math.max(0, 120 + bitLength(b.mantissa) - bitLength(a.mantissa));
  shift += (a.exponent - b.exponent - shift) & 1;
  const dividend = a.mantissa << BigInt(shift);
  const square = dividend / b.mantissa;
  // Newton's steps fall from above to the integer root.
  const spare = Math.max(0, bitLength(square) - 100) >> 1;
  let root = BigInt(Math.ceil(Math.sqrt(Number(square >> BigInt(2 * spare)))) + 2) << BigInt(spare);
  while (root * root > square) root = (root + square / root) >> 1n;
  // A last bit that is set where the root is inexact lies too low to do more than break a tie.
  const inexact = root * root * b.mantissa === dividend ? 0n : 1n;
  return toDouble({ mantissa: 2n * root + inexact, exponent: (a.exponent - b.exponent - shift) / 2 - 1 });
}
