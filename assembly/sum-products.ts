// Exact sums of products without groups. Each factor is cut into three limbs on its block's scale,
// so short that 128 products of limbs add up in a double.
import { at, powerOfTwo } from './lanes';
import { greatestExponent, leastExponent, magnitudesOf, withoutZeros } from './magnitudes';
import { splat } from './tables';

const BLOCK: u32 = 256;
/** A limb is at most 2^23 of its units. Rounding to nearest gives the lower two a sign, and so one more bit. */
const LIMB_BITS = 23;
/** Three limbs hold every bit of a double whose exponent is at most this far below the greatest. */
const LIMBS_RANGE = 3 * LIMB_BITS + 2 - 53;
/** Far enough from the ends of the range for no product of limbs to overflow or underflow. */
const SAFE_EXPONENT = 400;

/** 1.5 * 2^52 units of a block's first limb; 0 if three limbs do not hold its values. */
function hostOf(block: usize): f64 {
  let largest = i64x2.splat(0);
  let smallest = i64x2.splat(-1);
  for (let from = block, end = at<f64>(block, BLOCK); from < end; from += 64) {
    const a = magnitudesOf(v128.load(from));
    const b = magnitudesOf(v128.load(from, 16));
    const c = magnitudesOf(v128.load(from, 32));
    const d = magnitudesOf(v128.load(from, 48));
    largest = i32x4.max_u(largest, i32x4.max_u(i32x4.max_u(a, b), i32x4.max_u(c, d)));
    const first = i32x4.min_u(withoutZeros(a), withoutZeros(b));
    smallest = i32x4.min_u(smallest, i32x4.min_u(first, i32x4.min_u(withoutZeros(c), withoutZeros(d))));
  }
  const top = max(-SAFE_EXPONENT, greatestExponent(largest));
  if (top > SAFE_EXPONENT || top - leastExponent(smallest) > LIMBS_RANGE) return 0;
  return 1.5 * powerOfTwo(top + 1 - LIMB_BITS + 52);
}

// @inline
function rounded(x: v128, host: v128): v128 {
  return f64x2.sub(f64x2.add(x, host), host);
}

// @inline
function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Writes doubles that add up to the sum of a block's products, and returns their end. */
// @inline
function sumBlock(first: usize, second: usize, isSquare: bool, hostX: f64, hostY: f64, parts: usize): usize {
  const finer = powerOfTwo(-LIMB_BITS - 1);
  const highHostX = splat<f64>(hostX);
  const middleHostX = splat<f64>(hostX * finer);
  const highHostY = splat<f64>(hostY);
  const middleHostY = splat<f64>(hostY * finer);
  // Each sum is named for its limbs: high, middle or low, of x and then of y.
  let hh = f64x2.splat(0);
  let hm = hh;
  let hl = hh;
  let mm = hh;
  let ml = hh;
  let ll = hh;
  let mh = hh;
  let lh = hh;
  let lm = hh;
  for (let i: u32 = 0; i < BLOCK; i += 2) {
    const x = v128.load(at<f64>(first, i));
    const highX = rounded(x, highHostX);
    const middleX = rounded(f64x2.sub(x, highX), middleHostX);
    const lowX = f64x2.sub(f64x2.sub(x, highX), middleX);
    const y = isSquare ? x : v128.load(at<f64>(second, i));
    const highY = isSquare ? highX : rounded(y, highHostY);
    const middleY = isSquare ? middleX : rounded(f64x2.sub(y, highY), middleHostY);
    const lowY = isSquare ? lowX : f64x2.sub(f64x2.sub(y, highY), middleY);
    hh = plusProduct(hh, highX, highY);
    hm = plusProduct(hm, highX, middleY);
    hl = plusProduct(hl, highX, lowY);
    mm = plusProduct(mm, middleX, middleY);
    ml = plusProduct(ml, middleX, lowY);
    ll = plusProduct(ll, lowX, lowY);
    if (isSquare) continue;
    mh = plusProduct(mh, middleX, highY);
    lh = plusProduct(lh, lowX, highY);
    lm = plusProduct(lm, lowX, middleY);
  }
  v128.store(parts, hh);
  v128.store(parts, isSquare ? f64x2.add(hm, hm) : hm, 16);
  v128.store(parts, isSquare ? f64x2.add(hl, hl) : hl, 32);
  v128.store(parts, mm, 48);
  v128.store(parts, isSquare ? f64x2.add(ml, ml) : ml, 64);
  v128.store(parts, ll, 80);
  if (isSquare) return parts + 96;
  v128.store(parts, mh, 96);
  v128.store(parts, lh, 112);
  v128.store(parts, lm, 128);
  return parts + 144;
}

/**
 * Writes, at `parts`, a u32 and from byte 16 on that many doubles, fewer than one for each eight rows.
 * They add up to the sum of the products, but for the rows that it copies to the rests. Returns the number of those.
 */
export function sumProducts(
  first: usize,
  second: usize,
  count: u32,
  parts: usize,
  firstRest: usize,
  secondRest: usize,
): u32 {
  let end = parts + 16;
  let left: u32 = 0;
  for (let row: u32 = 0; row < count; row += BLOCK) {
    const x = at<f64>(first, row);
    const y = at<f64>(second, row);
    const length = min(BLOCK, count - row);
    const hostX = length === BLOCK ? hostOf(x) : 0;
    const hostY = x === y || hostX === 0 ? hostX : hostOf(y);
    if (hostY === 0) {
      memory.copy(at<f64>(firstRest, left), x, 8 * length);
      if (x !== y) memory.copy(at<f64>(secondRest, left), y, 8 * length);
      left += length;
    } else end = x === y ? sumBlock(x, x, true, hostX, hostX, end) : sumBlock(x, y, false, hostX, hostY, end);
  }
  store<u32>(parts, (end - parts - 16) >> 3);
  return left;
}
