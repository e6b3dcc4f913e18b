import { at } from './lanes';

/** Counts each row in its group's slot, a u64. */
export function countGroups(slots: usize, ids: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const slot = at<u64>(slots, load<u32>(at<u32>(ids, i)));
    store<u64>(slot, load<u64>(slot) + 1);
  }
}

/** Adds another table's counts to the slots that `ids` names. */
export function mergeCounts(slots: usize, ids: usize, others: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const slot = at<u64>(slots, load<u32>(at<u32>(ids, i)));
    store<u64>(slot, load<u64>(slot) + load<u64>(at<u64>(others, i)));
  }
}
