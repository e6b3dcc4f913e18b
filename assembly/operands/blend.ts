import { at } from '../lanes';

/** Writes `count` copies of the value of 4 or 8 bytes at `value`. */
export function fillLanes(width: u32, value: usize, count: u32, target: usize): void {
  const lanes = width === 8 ? v128.load64_splat(value) : v128.load32_splat(value);
  for (const end = target + width * count; target < end; target += 32) {
    v128.store(target, lanes);
    v128.store(target, lanes, 16);
  }
}

// @inline
function blendAt(offset: usize, a: usize, b: usize, takesA: v128, target: usize): void {
  v128.store(target + offset, v128.bitselect(v128.load(a + offset), v128.load(b + offset), takesA));
}

/** Takes each value of 1, 4 or 8 bytes from `a` where the mask is set, and else from `b`. */
export function blend(width: u32, mask: usize, a: usize, b: usize, count: u32, target: usize): void {
  if (width === 1) {
    for (let i: u32 = 0; i < count; i += 16) blendAt(i, a, b, v128.load(mask + i), target);
    return;
  }
  for (let i: u32 = 0; i < count; i += 4) {
    const takesA = i32x4.extend_low_i16x8_s(v128.load8x8_s(mask + i));
    if (width === 4) blendAt(4 * i, a, b, takesA, target);
    else {
      blendAt(8 * i, a, b, i64x2.extend_low_i32x4_s(takesA), target);
      blendAt(8 * i + 16, a, b, i64x2.extend_high_i32x4_s(takesA), target);
    }
  }
}

// @inline
function scatterAll<T>(source: usize, picked: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i++)
    store<T>(at<T>(target, load<u16>(at<u16>(picked, i))), load<T>(at<T>(source, i)));
}

/** Undoes `gather`: puts packed values of 1, 4 or 8 bytes back in the rows that were picked. */
export function scatter(width: u32, source: usize, picked: usize, count: u32, target: usize): void {
  if (width === 8) scatterAll<u64>(source, picked, count, target);
  else if (width === 4) scatterAll<u32>(source, picked, count, target);
  else scatterAll<u8>(source, picked, count, target);
}
