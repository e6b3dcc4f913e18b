import { at, Lane, powerOfTwo, slotAt } from './lanes';
import { deposit, SumSlot } from './sum-slot';

// @inline
function sumAll<T extends number>(slots: usize, ids: usize, data: usize, count: u32, spill: usize): usize {
  const exactLimit = powerOfTwo(52);
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    const slot = slotAt<SumSlot>(slots, id);
    const x = load<T>(at<T>(data, i));
    slot.count += 1;
    if (isFloat<T>()) spill = deposit(slot, id, x as f64, spill);
    else {
      const rounded = x as f64;
      const sum = slot.high + rounded;
      if (abs(sum) < exactLimit && (sizeof<T>() === 4 || abs(rounded) < exactLimit)) slot.high = sum;
      else if (sizeof<T>() === 4) spill = deposit(slot, id, rounded, spill);
      else {
        spill = deposit(slot, id, ((x >> (32 as T)) as f64) * powerOfTwo(32), spill);
        spill = deposit(slot, id, x as u32 as f64, spill);
      }
    }
  }
  return spill;
}

/** Adds and counts each value in its group's slot. Returns the length of the spill list, at most twice `count`. */
export function sumGroups(lane: Lane, slots: usize, ids: usize, data: usize, count: u32, spill: usize): u32 {
  let end: usize;
  if (lane === Lane.F64) end = sumAll<f64>(slots, ids, data, count, spill);
  else if (lane === Lane.I32) end = sumAll<i32>(slots, ids, data, count, spill);
  else if (lane === Lane.I64) end = sumAll<i64>(slots, ids, data, count, spill);
  else end = sumAll<u64>(slots, ids, data, count, spill);
  return ((end - spill) >> 4) as u32;
}

/** Adds another table's slots to those that `ids` names. Returns the length of the spill list. */
export function mergeSums(slots: usize, ids: usize, others: usize, count: u32, spill: usize): u32 {
  let end = spill;
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    const slot = slotAt<SumSlot>(slots, id);
    const other = slotAt<SumSlot>(others, i);
    slot.count += other.count;
    end = deposit(slot, id, other.high, end);
    end = deposit(slot, id, other.low, end);
  }
  return ((end - spill) >> 4) as u32;
}
