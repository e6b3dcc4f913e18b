// A double's magnitude is compared as an integer, which leaves the adders free. Doubling its bits
// drops the sign, and the high half then has the exponent at its top.
import { greatestLane, highHalves, leastLane } from '../lanes';

/** The magnitudes of two doubles, in the odd 32-bit lanes. */
// @inline
export function magnitudesOf(x: v128): v128 {
  return i64x2.add(x, x);
}

/** Taking one away sends zeros to the top, out of a minimum's way. */
// @inline
export function withoutZeros(magnitudes: v128): v128 {
  return i64x2.add(magnitudes, i64x2.splat(-1));
}

/** The exponent of the greater of two magnitudes; -1023 for a subnormal. */
// @inline
export function greatestExponent(magnitudes: v128): i32 {
  return ((greatestLane<u32>(highHalves(magnitudes, magnitudes)) >> 21) as i32) - 1023;
}

/** The exponent of the lesser of two magnitudes; -1023 for a subnormal. */
// @inline
export function leastExponent(magnitudes: v128): i32 {
  return ((leastLane<u32>(highHalves(magnitudes, magnitudes)) >> 21) as i32) - 1023;
}
