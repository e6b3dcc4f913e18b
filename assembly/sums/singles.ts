// The values of a Float32Array have 24 bits, so doubles add many of them exactly, unless their sizes differ greatly.
import { at, greatestLane, leastLane, swapHalves } from '../lanes';
import { splat } from '../tables';

/** So many values add up exactly while their exponents are at most `SINGLES_RANGE` apart. */
const BLOCK: u32 = 256;
export const SINGLES_RANGE = 53 - 24 - 8;

/** The last two of four singles, as doubles. */
// @inline
export function promoteHigh(singles: v128): v128 {
  return f64x2.promote_low_f32x4(swapHalves(singles));
}

/** Four singles, with zeros for those that a mask leaves out, unless that is 0. */
// @inline
function singlesAt(data: usize, mask: usize, row: u32): v128 {
  const x = v128.load(at<f32>(data, row));
  return mask === 0 ? x : v128.and(x, i32x4.extend_low_i16x8_s(v128.load8x8_s(mask + row)));
}

// @inline
function addUpBlocks(data: usize, mask: usize, count: u32, target: usize): u32 {
  const one = splat<u32>(1);
  let length: u32 = 0;
  for (let first: u32 = 0; first < count; first += BLOCK) {
    const end = min(count, first + BLOCK);
    let sum = f64x2.splat(0);
    let other = sum;
    let largest = sum;
    let smallest = i32x4.splat(-1);
    for (let row = first; row + 8 <= end; row += 8) {
      const x = singlesAt(data, mask, row);
      const y = singlesAt(data, mask, row + 4);
      sum = f64x2.add(sum, f64x2.add(f64x2.promote_low_f32x4(x), f64x2.promote_low_f32x4(y)));
      other = f64x2.add(other, f64x2.add(promoteHigh(x), promoteHigh(y)));
      // As in magnitudes.ts, doubling drops the sign, and taking one away sends zeros to the top.
      largest = i32x4.max_u(largest, i32x4.max_u(i32x4.add(x, x), i32x4.add(y, y)));
      smallest = i32x4.min_u(smallest, i32x4.min_u(i32x4.sub(i32x4.add(x, x), one), i32x4.sub(i32x4.add(y, y), one)));
    }
    const isExact =
      ((greatestLane<u32>(largest) >> 24) as i32) - ((leastLane<u32>(smallest) >> 24) as i32) <= SINGLES_RANGE;
    if (isExact && end - first >= 8) {
      v128.store(at<f64>(target, length), f64x2.add(sum, other));
      length += 2;
    }
    for (let row = isExact ? end & ~7 : first; row < end; row++)
      if (mask === 0 || load<u8>(mask + row) !== 0)
        store<f64>(at<f64>(target, length++), load<f32>(at<f32>(data, row)));
  }
  return length;
}

/** Writes fewer doubles with the same sum as those singles that a mask marks, and gives their number. Mask 0 marks all. */
export function addUpSingles(data: usize, mask: usize, count: u32, target: usize): u32 {
  return mask === 0 ? addUpBlocks(data, 0, count, target) : addUpBlocks(data, mask, count, target);
}
