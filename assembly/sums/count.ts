import { at } from '../lanes';

// @inline
function increment(slot: usize): void {
  store<u64>(slot, load<u64>(slot) + 1);
}

/** Counts each row in its group's slot, a u64. */
export function countGroups(slots: usize, ids: usize, count: u32): void {
  for (const end = at<u32>(ids, count & ~3); ids < end; ids += 16) {
    const a = at<u64>(slots, load<u32>(ids));
    const b = at<u64>(slots, load<u32>(ids, 4));
    const c = at<u64>(slots, load<u32>(ids, 8));
    const d = at<u64>(slots, load<u32>(ids, 12));
    increment(a);
    increment(b);
    increment(c);
    increment(d);
  }
  for (let i: u32 = 0; i < (count & 3); i++) increment(at<u64>(slots, load<u32>(at<u32>(ids, i))));
}
