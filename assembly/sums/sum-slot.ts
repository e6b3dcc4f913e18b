// What a group's tally cannot hold goes to its sum slot: two doubles, which hold about 106 bits on
// the group's own scale. What does not fit there is appended to a spill list of (u32 group, f64 value)
// entries of 16 bytes.
import { at, slotAt } from '../lanes';

@unmanaged
export class SumSlot {
  high: f64;
  low: f64;
  count: f64;
}

/** Adds `x` to a slot and returns the new end of the spill list. */
// @inline
function deposit(slot: SumSlot, id: u32, x: f64, spill: usize): usize {
  const high = slot.high;
  const low = slot.low;
  const sum = high + x;
  const taken = sum - high;
  const error = high - (sum - taken) + (x - taken);
  const nextLow = low + error;
  // One of these two differences is exact, so both hold only if the addition was. NaN fails them.
  if (nextLow - low === error && nextLow - error === low) {
    slot.high = sum;
    slot.low = nextLow;
    return spill;
  }
  store<u32>(spill, id);
  if (isFinite(error)) {
    slot.high = sum;
    slot.low = error;
    store<f64>(spill, low, 8);
  } else store<f64>(spill, x, 8);
  return spill + 16;
}

/** Adds other slots to those that `ids` names. Returns the length of the spill list, at most twice `count`. */
export function mergeSums(slots: usize, ids: usize, others: usize, count: u32, spill: usize): u32 {
  let end = spill;
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    const slot = slotAt<SumSlot>(slots, id);
    const other = slotAt<SumSlot>(others, i);
    slot.count += other.count;
    end = deposit(slot, id, other.high, end);
    if (other.low !== 0) end = deposit(slot, id, other.low, end);
  }
  return ((end - spill) >> 4) as u32;
}
