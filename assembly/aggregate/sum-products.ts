// Exact sums of products for a run of rows with one group. Each factor is cut into three limbs on its block's scale,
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

const LIMBS_BYTES: usize = 3 * 8 * BLOCK;
/** The room for a list, which gets at most 18 doubles from each block of a tile. */
const LIST_BYTES: usize = 10_240;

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

/** One of the two columns. The limbs of its latest block follow this record, three vectors for each two rows. */
@unmanaged
class Factor {
  scale: i32;
  lists: usize;

  static at(address: usize, lists: usize): Factor {
    const factor = changetype<Factor>(address);
    factor.scale = NO_SCALE;
    factor.lists = lists;
    return factor;
  }

  // @inline
  get values(): Parts {
    return changetype<Parts>(this.lists);
  }

  // @inline
  get squares(): Parts {
    return changetype<Parts>(this.lists + LIST_BYTES);
  }

  // @inline
  get limbs(): usize {
    return changetype<usize>(this) + 64;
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

// @inline
function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Lists the sums of each limb of one block times the limb at `others`, and with `both` times the next limb too. */
// @inline
function sumWithLimbs(limbs: usize, others: usize, both: bool, products: Parts): void {
  let highA = f64x2.splat(0);
  let middleA = highA;
  let lowA = highA;
  let highB = highA;
  let middleB = highA;
  let lowB = highA;
  for (const end = limbs + LIMBS_BYTES; limbs < end; limbs += both ? 48 : 96, others += both ? 48 : 96) {
    const a = v128.load(others);
    const b = both ? v128.load(others, 16) : v128.load(others, 48);
    const high = v128.load(limbs);
    const middle = v128.load(limbs, 16);
    const low = v128.load(limbs, 32);
    highA = plusProduct(highA, high, a);
    middleA = plusProduct(middleA, middle, a);
    lowA = plusProduct(lowA, low, a);
    highB = plusProduct(highB, both ? high : v128.load(limbs, 48), b);
    middleB = plusProduct(middleB, both ? middle : v128.load(limbs, 64), b);
    lowB = plusProduct(lowB, both ? low : v128.load(limbs, 80), b);
  }
  products.append(both ? highA : f64x2.add(highA, highB));
  products.append(both ? middleA : f64x2.add(middleA, middleB));
  products.append(both ? lowA : f64x2.add(lowA, lowB));
  if (!both) return;
  products.append(highB);
  products.append(middleB);
  products.append(lowB);
}

/**
 * Lists doubles that add up to the sum of the products of two blocks, given their limbs. In one loop V8 would keep some
 * of the nine sums in memory.
 */
function sumPairs(first: usize, second: usize, products: Parts): void {
  sumWithLimbs(first, second, true, products);
  sumWithLimbs(first, second + 32, false, products);
}

/**
 * Cuts a block into limbs, and lists doubles that add up to the sum of its values. As asked, it keeps the limbs, and
 * lists others for the sum of the squares. The scale may be a guess: false, with nothing listed, if it does not fit.
 */
// @inline
function cut(block: usize, factor: Factor, keepsLimbs: bool, withSquares: bool): bool {
  const scale = factor.scale;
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
  let limbs = factor.limbs;
  for (let from = block, end = at<f64>(block, BLOCK); from < end; from += 16, limbs += 48) {
    const x = v128.load(from);
    turned = i32x4.max_u(turned, i64x2.neg(magnitudesOf(x)));
    const hosted = f64x2.add(x, host);
    const upper = f64x2.sub(hosted, host);
    const high = f64x2.sub(v128.and(hosted, highBits), base);
    const middle = f64x2.sub(upper, high);
    const low = f64x2.sub(x, upper);
    hosts = i64x2.add(hosts, hosted);
    lows = f64x2.add(lows, low);
    hh = plusProduct(hh, high, high);
    if (keepsLimbs) {
      v128.store(limbs, high);
      v128.store(limbs, middle, 16);
      v128.store(limbs, low, 32);
    }
    if (!withSquares) continue;
    hm = plusProduct(hm, high, middle);
    hl = plusProduct(hl, high, low);
    mm = plusProduct(mm, middle, middle);
    ml = plusProduct(ml, middle, low);
    ll = plusProduct(ll, low, low);
  }
  const unit = middleUnitOf(scale);
  // If the high limbs' squares added up without rounding, so does all else, and by Cauchy and Schwarz so do the products
  // of two such blocks. A NaN fails this too.
  const room = f64x2.splat(powerOfTwo(53 + 2 * LIMB_BITS) * unit * unit);
  if (!i64x2.all_true(f64x2.lt(hh, room)) || scale - leastExponent(v128.not(turned)) > LIMBS_RANGE) return false;
  if (withSquares) {
    const squares = factor.squares;
    squares.append(hh);
    squares.append(f64x2.add(hm, hm));
    squares.append(f64x2.add(hl, hl));
    squares.append(mm);
    squares.append(f64x2.add(ml, ml));
    squares.append(ll);
  }
  const uppers = addLanes<i64>(hosts) - reinterpret<i64>(hostOf(scale)) * BLOCK;
  const middles = uppers & ((1 << LIMB_BITS) - 1);
  factor.values.append(f64x2(((uppers - middles) as f64) * unit, (middles as f64) * unit + addLanes<f64>(lows)));
  return true;
}

function tryCutting(block: usize, factor: Factor, isPair: bool, withSquares: bool): bool {
  if (factor.scale === NO_SCALE) return false;
  if (!isPair) return cut(block, factor, false, true);
  return withSquares ? cut(block, factor, true, true) : cut(block, factor, true, false);
}

/** Tries the scale of the block before, and then the block's own. */
function cutBlock(block: usize, factor: Factor, isPair: bool, withSquares: bool): bool {
  if (tryCutting(block, factor, isPair, withSquares)) return true;
  factor.scale = scaleOf(block);
  return tryCutting(block, factor, isPair, withSquares);
}

/** The block that starts at an address. A short one is copied to `room`, where zeros follow it. */
function wholeBlock(from: usize, length: u32, room: usize): usize {
  if (length === BLOCK) return from;
  memory.fill(room, 0, 8 * BLOCK);
  memory.copy(room, from, 8 * length);
  return room;
}

/**
 * Lists doubles that add up to the sums of x, x^2, y, y^2 and xy, in five lists of `LIST_BYTES` from `lists` on. With
 * no `second` it makes only the first two, and with one it makes the squares only if asked. A list is a u32 and, from
 * byte 16 on, that many doubles. It leaves out the blocks whose first rows it writes to `skipped`, and returns their number. `room`
 * has 14,464 bytes.
 */
export function sumProducts(
  first: usize,
  second: usize,
  count: u32,
  withSquares: bool,
  lists: usize,
  room: usize,
  skipped: usize,
): u32 {
  const x = Factor.at(room, lists);
  const y = Factor.at(x.limbs + LIMBS_BYTES, lists + 2 * LIST_BYTES);
  const products = changetype<Parts>(lists + 4 * LIST_BYTES);
  x.values.length = x.squares.length = y.values.length = y.squares.length = products.length = 0;
  const isPair = second !== 0;
  let left: u32 = 0;
  for (let row: u32 = 0; row < count; row += BLOCK) {
    const length = min(BLOCK, count - row);
    const spare = y.limbs + LIMBS_BYTES;
    if (cutBlock(wholeBlock(at<f64>(first, row), length, spare), x, isPair, withSquares)) {
      if (!isPair) continue;
      if (cutBlock(wholeBlock(at<f64>(second, row), length, spare), y, isPair, withSquares)) {
        sumPairs(x.limbs, y.limbs, products);
        continue;
      }
      x.values.length = y.values.length;
      x.squares.length = y.squares.length;
    }
    store<u32>(at<u32>(skipped, left++), row);
  }
  return left;
}
