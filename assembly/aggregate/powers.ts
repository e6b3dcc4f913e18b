// Adds the digits of a block's values, or of their exact powers and products, to their groups' rows.
// A value is three signed limbs of 25 bits, so a product is a polynomial in its factors' limbs whose coefficients doubles hold.
// The coefficients are then joined into digits as integers, whose operations wait far less for one another.
import { at } from '../lanes';
import { splat } from '../tables';
import { addTo, isFull, Kind, ONE_ROW } from './table';

const LIMB_BITS = 25;
/** Added before a shift, this makes it round to nearest. */
const HALF_LIMB = 1 << (LIMB_BITS - 1);

/** Adds two neighbouring digits to the words of each of two rows. */
// @inline
function addDigits(first: usize, second: usize, lower: v128, upper: v128): void {
  addTo(first, v128.shuffle<i64>(lower, upper, 0, 2));
  addTo(second, v128.shuffle<i64>(lower, upper, 1, 3));
}

// @inline
function times(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

/** a * b + c * d. */
// @inline
function twoProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.mul(c, d));
}

// @inline
function threeProducts(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128): v128 {
  return f64x2.add(twoProducts(a, b, c, d), f64x2.mul(e, f));
}

// @inline
function twice(x: v128): v128 {
  return f64x2.add(x, x);
}

/** The low 32 bits of both lanes, side by side. */
// @inline
function narrowed(x: v128): v128 {
  return v128.shuffle<i32>(x, x, 0, 2, 0, 2);
}

/** The signed low limb of some 32-bit integers. */
// @inline
function lowLimbOf(words: v128): v128 {
  return i32x4.shr_s(i32x4.shl(words, 32 - LIMB_BITS), 32 - LIMB_BITS);
}

/** What is left of two digits without their low limbs, as 32-bit integers. */
// @inline
function highLimbOf(digits: v128, half: v128): v128 {
  return narrowed(i64x2.shr_u(i64x2.add(digits, half), LIMB_BITS));
}

// @inline
function asDoubles(limbs: v128): v128 {
  return f64x2.convert_low_i32x4_s(limbs);
}

// Adding `host` to a coefficient leaves it in the low bits, with half a limb more.
const HOST: f64 = 6755399441055744.0 + 16777216.0;
const HOST_BITS: i64 = 0x4338000000000000 + HALF_LIMB;
/** What the hosts leave in a digit: that of its even coefficient, and that of the lower half of the next. */
const EXCESS: i64 = HOST_BITS + ((HALF_LIMB as i64) << LIMB_BITS);
/** What a host leaves in the upper half of a coefficient. */
const UPPER_EXCESS: i64 = HOST_BITS >> LIMB_BITS;

// @inline
function upperHalfOf(odd: v128, host: v128): v128 {
  return i64x2.shr_u(f64x2.add(odd, host), LIMB_BITS);
}

/** An even coefficient and the lower half of the next as one integer, less `excess`. */
// @inline
function digitOf(even: v128, odd: v128, host: v128, excess: v128): v128 {
  const lowerHalf = i64x2.shr_u(i64x2.shl(f64x2.add(odd, host), 64 - LIMB_BITS), 64 - 2 * LIMB_BITS);
  return i64x2.add(i64x2.sub(f64x2.add(even, host), excess), lowerHalf);
}

/** The same with the upper half of the coefficient before. */
// @inline
function nextDigit(before: v128, even: v128, odd: v128, host: v128, excess: v128): v128 {
  return i64x2.add(digitOf(even, odd, host, excess), upperHalfOf(before, host));
}

// @inline
function lastDigit(before: v128, even: v128, host: v128, excess: v128): v128 {
  return i64x2.add(i64x2.sub(f64x2.add(even, host), excess), upperHalfOf(before, host));
}

// @inline
function addPowersUpTo(kind: Kind, places: usize, offset: u32, digits: usize, count: u32): bool {
  const host = splat<f64>(HOST);
  const half = splat<i64>(HALF_LIMB);
  const firstExcess = splat<i64>(EXCESS);
  const excess = splat<i64>(EXCESS + UPPER_EXCESS);
  const lastExcess = splat<i64>(HOST_BITS + UPPER_EXCESS);
  let seen = i64x2.splat(0);
  for (const end = at<u32>(places, count); places < end; places += 8, digits += 32) {
    const first = load<usize>(places) + offset;
    const second = load<usize>(places, 4) + offset;
    const ofFirst = v128.load(digits);
    const ofSecond = v128.load(digits, 16);
    seen = v128.or(seen, addTo(first, ofFirst));
    seen = v128.or(seen, addTo(second, ofSecond));
    if (kind === Kind.Sum) continue;
    const lows = v128.shuffle<i64>(ofFirst, ofSecond, 0, 2);
    const x0 = asDoubles(lowLimbOf(narrowed(lows)));
    const x1 = asDoubles(highLimbOf(lows, half));
    const x2 = asDoubles(narrowed(v128.shuffle<i64>(ofFirst, ofSecond, 1, 3)));
    const s1 = times(twice(x1), x0);
    const s3 = times(twice(x1), x2);
    const low = digitOf(times(x0, x0), s1, host, firstExcess);
    const middle = nextDigit(s1, twoProducts(twice(x2), x0, x1, x1), s3, host, excess);
    const high = lastDigit(s3, times(x2, x2), host, lastExcess);
    addDigits(first + 16, second + 16, low, middle);
    if (kind === Kind.Squares) {
      v128.store64_lane(first + 32, i64x2.add(v128.load64_zero(first, 32), high), 0);
      v128.store64_lane(second + 32, i64x2.add(v128.load64_splat(second, 32), high), 1);
      continue;
    }
    // The square as six limbs. A digit has a few bits more than two limbs, which are carried into the next.
    const carryHalf = narrowed(half);
    const ofLow = highLimbOf(low, half);
    const ofMiddle = highLimbOf(middle, half);
    const q0 = asDoubles(lowLimbOf(narrowed(low)));
    const q1 = asDoubles(lowLimbOf(ofLow));
    const q2 = asDoubles(i32x4.add(lowLimbOf(narrowed(middle)), i32x4.shr_s(i32x4.add(ofLow, carryHalf), LIMB_BITS)));
    const q3 = asDoubles(lowLimbOf(ofMiddle));
    const q4 = asDoubles(i32x4.add(lowLimbOf(narrowed(high)), i32x4.shr_s(i32x4.add(ofMiddle, carryHalf), LIMB_BITS)));
    const q5 = asDoubles(highLimbOf(high, half));
    const c1 = twoProducts(q1, x0, q0, x1);
    const c3 = threeProducts(q3, x0, q2, x1, q1, x2);
    const c5 = threeProducts(q5, x0, q4, x1, q3, x2);
    const c7 = times(q5, x2);
    addDigits(first + 32, second + 32, high, digitOf(times(q0, x0), c1, host, firstExcess));
    const cube1 = nextDigit(c1, threeProducts(q2, x0, q1, x1, q0, x2), c3, host, excess);
    const cube2 = nextDigit(c3, threeProducts(q4, x0, q3, x1, q2, x2), c5, host, excess);
    addDigits(first + 48, second + 48, cube1, cube2);
    const cube3 = nextDigit(c5, twoProducts(q5, x1, q4, x2), c7, host, excess);
    addDigits(first + 64, second + 64, cube3, i64x2.sub(upperHalfOf(c7, host), i64x2.sub(excess, firstExcess)));
    if (kind === Kind.Cubes) continue;
    const f1 = twice(times(q0, q1));
    const f3 = twice(twoProducts(q0, q3, q1, q2));
    const fourth1 = nextDigit(f1, twoProducts(twice(q0), q2, q1, q1), f3, host, excess);
    addDigits(first + 80, second + 80, digitOf(times(q0, q0), f1, host, firstExcess), fourth1);
    const f5 = twice(threeProducts(q0, q5, q1, q4, q2, q3));
    const f7 = twice(twoProducts(q2, q5, q3, q4));
    const fourth2 = nextDigit(f3, threeProducts(twice(q0), q4, twice(q1), q3, q2, q2), f5, host, excess);
    const fourth3 = nextDigit(f5, threeProducts(twice(q1), q5, twice(q2), q4, q3, q3), f7, host, excess);
    addDigits(first + 96, second + 96, fourth2, fourth3);
    const f9 = twice(times(q4, q5));
    const fourth4 = nextDigit(f7, twoProducts(twice(q3), q5, q4, q4), f9, host, excess);
    addDigits(first + 112, second + 112, fourth4, lastDigit(f9, times(q5, q5), host, lastExcess));
  }
  return isFull(seen);
}

function addProducts(places: usize, offset: u32, digits: usize, others: usize, count: u32): bool {
  const host = splat<f64>(HOST);
  const half = splat<i64>(HALF_LIMB);
  const firstExcess = splat<i64>(EXCESS);
  const excess = splat<i64>(EXCESS + UPPER_EXCESS);
  const lastExcess = splat<i64>(HOST_BITS + UPPER_EXCESS);
  const oneRow = splat<i64>(ONE_ROW);
  let seen = i64x2.splat(0);
  for (const end = at<u32>(places, count); places < end; places += 8, digits += 32, others += 32) {
    const first = load<usize>(places) + offset;
    const second = load<usize>(places, 4) + offset;
    const lows = v128.shuffle<i64>(v128.load(digits), v128.load(digits, 16), 0, 2);
    const otherLows = v128.shuffle<i64>(v128.load(others), v128.load(others, 16), 0, 2);
    const x0 = asDoubles(lowLimbOf(narrowed(lows)));
    const x1 = asDoubles(highLimbOf(lows, half));
    const x2 = asDoubles(v128.load32_lane(digits + 24, v128.load32_zero(digits, 8), 1));
    const y0 = asDoubles(lowLimbOf(narrowed(otherLows)));
    const y1 = asDoubles(highLimbOf(otherLows, half));
    const y2 = asDoubles(v128.load32_lane(others + 24, v128.load32_zero(others, 8), 1));
    const p1 = twoProducts(x0, y1, x1, y0);
    const p3 = twoProducts(x1, y2, x2, y1);
    const middle = nextDigit(p1, threeProducts(x0, y2, x1, y1, x2, y0), p3, host, excess);
    addDigits(first, second, digitOf(times(x0, y0), p1, host, firstExcess), middle);
    // Every row is counted, as this count only tells when the field is full.
    const high = lastDigit(p3, times(x2, y2), host, lastExcess);
    seen = v128.or(seen, addTo(first + 16, v128.shuffle<i64>(high, oneRow, 0, 2)));
    seen = v128.or(seen, addTo(second + 16, v128.shuffle<i64>(high, oneRow, 1, 3)));
  }
  return isFull(seen);
}

/** Adds what a field makes of some digits to the rows at `places`, two at a time. True if one of those is then full. */
export function addToRows(kind: Kind, places: usize, offset: u32, digits: usize, others: usize, count: u32): bool {
  if (kind === Kind.Sum) return addPowersUpTo(Kind.Sum, places, offset, digits, count);
  if (kind === Kind.Squares) return addPowersUpTo(Kind.Squares, places, offset, digits, count);
  if (kind === Kind.Product) return addProducts(places, offset, digits, others, count);
  if (kind === Kind.Cubes) return addPowersUpTo(Kind.Cubes, places, offset, digits, count);
  return addPowersUpTo(Kind.Fourths, places, offset, digits, count);
}
