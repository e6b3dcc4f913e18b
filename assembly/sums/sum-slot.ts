// What a group's tally cannot hold goes to its sum slot: two doubles, which hold about 106 bits on
// the group's own scale. What does not fit there is appended to a spill list of (u32 group, f64 value)
// entries of 16 bytes.
import { at, slotAt } from '../lanes';
import { divideAll, storeSum } from './quotients';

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

/** Adds the entries of a spill list to other slots. What those cannot hold either is left in the list, whose new length it gives. */
export function depositSpills(slots: usize, spill: usize, count: u32): u32 {
  let end = spill;
  for (let entry = spill; entry < spill + 16 * count; entry += 16) {
    const id = load<u32>(entry);
    end = deposit(slotAt<SumSlot>(slots, id), id, load<f64>(entry, 8), end);
  }
  return ((end - spill) >> 4) as u32;
}

/** One field of a slot and of the next. */
// @inline
function fieldOfTwo(field: usize): v128 {
  return v128.load64_lane(field + offsetof<SumSlot>(), v128.load64_zero(field), 1);
}

/** Writes the sum of each slot, rounded once. */
export function roundSums(slots: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2, slots += 2 * offsetof<SumSlot>())
    v128.store(at<f64>(target, i), f64x2.add(f64x2.add(fieldOfTwo(slots), fieldOfTwo(slots + 8)), f64x2.splat(0)));
}

/** Writes the mean of each slot, rounded once; NaN for no values, and where it is in doubt. `room` has 32 bytes a slot. */
export function roundMeans(slots: usize, count: u32, room: usize, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2, slots += 2 * offsetof<SumSlot>()) {
    storeSum(room + 32 * i, fieldOfTwo(slots), fieldOfTwo(slots + 8), f64x2.splat(0));
    v128.store(room + 32 * i, fieldOfTwo(slots + 16), 48);
  }
  for (let pair: u32 = 0; pair < count; pair += 2) {
    const doubtful = pair + divideAll(room + 32 * pair, count - pair, NaN, at<f64>(target, pair));
    if (doubtful >= count) return;
    pair = doubtful & ~1;
    store<f64>(at<f64>(target, doubtful), NaN);
    store<f64>(at<f64>(target, pair + 1), NaN);
  }
}
