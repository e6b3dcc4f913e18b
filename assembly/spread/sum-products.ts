// Exact sums of products without groups. Each factor is cut into three limbs on its block's scale,
// so short that 128 products of limbs add up in a double.
import { addLanes, at, powerOfTwo } from '../lanes';
import { greatestExponent, leastExponent, magnitudesOf, withoutZeros } from '../sums/magnitudes';
import { splat } from '../tables';

const BLOCK: u32 = 256;
/** A limb has this many bits, with its sign. */
const LIMB_BITS = 24;
/** Three limbs hold every bit of a double whose exponent is at most this far below the greatest. */
const LIMBS_RANGE = 3 * LIMB_BITS - 1 - 53;
/** Far enough from the ends of the range for no product of limbs to overflow or underflow. */
const SAFE_EXPONENT = 400;

/** The scale of a block that three limbs do not hold. */
const NO_SCALE = I32.MIN_VALUE;

/** A list of doubles, which follow this record. */
@unmanaged
class Parts {
  length: u32;

  // @inline
  append(pair: v128): void {
    v128.store(at<f64>(changetype<usize>(this), this.length), pair, 16);
    this.length += 2;
  }
}

/** The greatest exponent in a block. */
function scaleOf(block: usize): i32 {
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
  return top > SAFE_EXPONENT || top - leastExponent(smallest) > LIMBS_RANGE ? NO_SCALE : top;
}

// @inline
function middleUnitOf(scale: i32): f64 {
  return powerOfTwo(scale + 2 - 2 * LIMB_BITS);
}

/** A double whose last bit is the middle limb's. */
// @inline
function baseOf(scale: i32): f64 {
  return 1.5 * powerOfTwo(52) * middleUnitOf(scale);
}

/** Added to a value, this leaves its two upper limbs in the mantissa, where masking off the middle one rounds to nearest. */
// @inline
function hostOf(scale: i32): f64 {
  return baseOf(scale) + powerOfTwo(LIMB_BITS - 1) * middleUnitOf(scale);
}

/** The high and the middle limb together. The low one is the rest of `x`. */
// @inline
function upperLimbs(x: v128, host: v128): v128 {
  return f64x2.sub(f64x2.add(x, host), host);
}

// @inline
function highLimb(x: v128, host: v128, base: v128, highBits: v128): v128 {
  return f64x2.sub(v128.and(f64x2.add(x, host), highBits), base);
}

// @inline
function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Lists doubles that add up to the sum of a block's products. */
function sumPairs(first: usize, second: usize, scaleX: i32, scaleY: i32, products: Parts): void {
  const highBits = splat<i64>((-1 as i64) << LIMB_BITS);
  const baseX = splat<f64>(baseOf(scaleX));
  const hostX = splat<f64>(hostOf(scaleX));
  const baseY = splat<f64>(baseOf(scaleY));
  const hostY = splat<f64>(hostOf(scaleY));
  // Each sum is named for its limbs: high, middle or low, of x and then of y.
  let hh = f64x2.splat(0);
  let hm = hh;
  let hl = hh;
  let mh = hh;
  let mm = hh;
  let ml = hh;
  let lh = hh;
  let lm = hh;
  let ll = hh;
  for (let i: u32 = 0; i < BLOCK; i += 2) {
    const x = v128.load(at<f64>(first, i));
    const highX = highLimb(x, hostX, baseX, highBits);
    const upperX = upperLimbs(x, hostX);
    const middleX = f64x2.sub(upperX, highX);
    const lowX = f64x2.sub(x, upperX);
    const y = v128.load(at<f64>(second, i));
    const highY = highLimb(y, hostY, baseY, highBits);
    const upperY = upperLimbs(y, hostY);
    const middleY = f64x2.sub(upperY, highY);
    const lowY = f64x2.sub(y, upperY);
    hh = plusProduct(hh, highX, highY);
    hm = plusProduct(hm, highX, middleY);
    hl = plusProduct(hl, highX, lowY);
    mh = plusProduct(mh, middleX, highY);
    mm = plusProduct(mm, middleX, middleY);
    ml = plusProduct(ml, middleX, lowY);
    lh = plusProduct(lh, lowX, highY);
    lm = plusProduct(lm, lowX, middleY);
    ll = plusProduct(ll, lowX, lowY);
  }
  products.append(hh);
  products.append(hm);
  products.append(hl);
  products.append(mh);
  products.append(mm);
  products.append(ml);
  products.append(lh);
  products.append(lm);
  products.append(ll);
}

/**
 * Lists doubles that add up to the sum of a block's squares, and others for the sum of its values.
 * The scale may be a guess: false, with nothing listed, if the values turn out not to fit it.
 */
function trySquares(block: usize, scale: i32, squares: Parts, values: Parts): bool {
  const highBits = splat<i64>((-1 as i64) << LIMB_BITS);
  const base = splat<f64>(baseOf(scale));
  const host = splat<f64>(hostOf(scale));
  let hh = f64x2.splat(0);
  let hm = hh;
  let hl = hh;
  let mm = hh;
  let ml = hh;
  let ll = hh;
  let hosts = hh;
  let lows = hh;
  // The least magnitude with its bits turned over, which takes no register for a constant.
  let turned = hh;
  for (let from = block, end = at<f64>(block, BLOCK); from < end; from += 16) {
    const x = v128.load(from);
    turned = i32x4.max_u(turned, i64x2.neg(magnitudesOf(x)));
    const upper = upperLimbs(x, host);
    const high = highLimb(x, host, base, highBits);
    const middle = f64x2.sub(upper, high);
    const low = f64x2.sub(x, upper);
    hosts = i64x2.add(hosts, f64x2.add(x, host));
    lows = f64x2.add(lows, low);
    hh = plusProduct(hh, high, high);
    hm = plusProduct(hm, high, middle);
    hl = plusProduct(hl, high, low);
    mm = plusProduct(mm, middle, middle);
    ml = plusProduct(ml, middle, low);
    ll = plusProduct(ll, low, low);
  }
  const unit = middleUnitOf(scale);
  // If the high limbs' squares added up without rounding, so did all else. A NaN fails this too.
  const room = f64x2.splat(powerOfTwo(53 + 2 * LIMB_BITS) * unit * unit);
  if (!i64x2.all_true(f64x2.lt(hh, room)) || scale - leastExponent(v128.not(turned)) > LIMBS_RANGE) return false;
  squares.append(hh);
  squares.append(f64x2.add(hm, hm));
  squares.append(f64x2.add(hl, hl));
  squares.append(mm);
  squares.append(f64x2.add(ml, ml));
  squares.append(ll);
  const uppers = addLanes<i64>(hosts) - reinterpret<i64>(hostOf(scale)) * BLOCK;
  const middles = uppers & ((1 << LIMB_BITS) - 1);
  values.append(f64x2(((uppers - middles) as f64) * unit, (middles as f64) * unit + addLanes<f64>(lows)));
  return true;
}

/**
 * Lists doubles that add up to the sum of the products and, if those are squares, to that of the
 * values, but for the rows that it copies to the rests. Returns the number of those. A list is a
 * u32 and, from byte 16 on, that many doubles: fewer than one for each eight rows.
 */
export function sumProducts(
  first: usize,
  second: usize,
  count: u32,
  productList: usize,
  valueList: usize,
  firstRest: usize,
  secondRest: usize,
): u32 {
  const products = changetype<Parts>(productList);
  const values = changetype<Parts>(valueList);
  products.length = values.length = 0;
  let left: u32 = 0;
  let scale = NO_SCALE;
  for (let row: u32 = 0; row < count; row += BLOCK) {
    const x = at<f64>(first, row);
    const y = at<f64>(second, row);
    const length = min(BLOCK, count - row);
    if (length === BLOCK && x === y) {
      if (scale !== NO_SCALE && trySquares(x, scale, products, values)) continue;
      scale = scaleOf(x);
      if (scale !== NO_SCALE && trySquares(x, scale, products, values)) continue;
    } else if (length === BLOCK) {
      scale = scaleOf(x);
      const scaleY = scale === NO_SCALE ? scale : scaleOf(y);
      if (scaleY !== NO_SCALE) {
        sumPairs(x, y, scale, scaleY, products);
        continue;
      }
    }
    memory.copy(at<f64>(firstRest, left), x, 8 * length);
    if (x !== y) memory.copy(at<f64>(secondRest, left), y, 8 * length);
    left += length;
  }
  return left;
}
