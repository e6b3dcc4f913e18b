// A group's slot has the complement of its least rank and its greatest rank, so that a zeroed slot is an
// empty one. The ranks are u64, or for I32 values u32: the value with its sign bit turned over.
import { at } from '../lanes';
import { pinned } from '../tables';

// @inline
function widenWide(slot: usize, notLeast: u64, greatest: u64): void {
  store<u64>(slot, max(load<u64>(slot), notLeast));
  store<u64>(slot, max(load<u64>(slot, 8), greatest), 8);
}

// @inline
function widenNarrow(slot: usize, ranks: v128): void {
  v128.store64_lane(slot, i32x4.max_u(v128.load64_zero(slot), ranks), 0);
}

/** Widens the bounds in each row's group to take in its I32 value if `isNarrow`, and else its rank. */
export function boundGroups(isNarrow: bool, slots: usize, ids: usize, data: usize, count: u32): void {
  if (isNarrow) {
    const flips = pinned(i32x4(I32.MAX_VALUE, I32.MIN_VALUE, 0, 0));
    for (const end = at<u32>(ids, count); ids < end; ids += 4, data += 4)
      widenNarrow(at<u64>(slots, load<u32>(ids)), v128.xor(v128.load32_splat(data), flips));
  } else {
    for (const end = at<u32>(ids, count); ids < end; ids += 4, data += 8)
      widenWide(at<v128>(slots, load<u32>(ids)), ~load<u64>(data), load<u64>(data));
  }
}

/** Widens the bounds in the slots that `ids` names to take in another table's. */
export function mergeBounds(isNarrow: bool, slots: usize, ids: usize, others: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    if (isNarrow) widenNarrow(at<u64>(slots, id), v128.load64_zero(at<u64>(others, i)));
    else widenWide(at<v128>(slots, id), load<u64>(at<v128>(others, i)), load<u64>(at<v128>(others, i), 8));
  }
}
