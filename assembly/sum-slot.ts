// A group's exact sum is two doubles, which hold about 106 bits on the group's own scale. What
// does not fit is appended to a spill list of (u32 group, f64 value) entries of 16 bytes.

@unmanaged
export class SumSlot {
  high: f64;
  low: f64;
  count: u64;
  /** Keeps a slot within one cache line. */
  padding: u64;
}

/** Adds `x` to a slot and returns the new end of the spill list. */
// @inline
export function deposit(slot: SumSlot, id: u32, x: f64, spill: usize): usize {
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
