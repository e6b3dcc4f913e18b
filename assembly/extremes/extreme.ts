import { at, slotAt } from '../lanes';

@unmanaged
class ExtremeSlot {
  /** The best rank so far: the greatest. */
  rank: u64;
  /** How many rows the group has had, missing ones too. */
  seen: f64;
  /** The value of `seen` after the best row, so 0 while there is none. */
  place: f64;
  /** The best row's number in the source. */
  row: f64;
}

/** Keeps the first row of greatest rank in each group. `present` is a mask, or 0 if no row is missing. */
export function extremeGroups(
  slots: usize,
  ids: usize,
  ranks: usize,
  present: usize,
  rows: usize,
  firstRow: f64,
  count: u32,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const slot = slotAt<ExtremeSlot>(slots, load<u32>(at<u32>(ids, i)));
    const rank = load<u64>(at<u64>(ranks, i));
    slot.seen += 1;
    if ((rank > slot.rank || slot.place === 0) && (present === 0 || load<u8>(present + i) !== 0)) {
      slot.rank = rank;
      slot.place = slot.seen;
      slot.row = firstRow + (load<i32>(at<i32>(rows, i)) as f64);
    }
  }
}

/** Appends another table's rows, which came later, to the slots that `ids` names. */
export function mergeExtremes(slots: usize, ids: usize, others: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const slot = slotAt<ExtremeSlot>(slots, load<u32>(at<u32>(ids, i)));
    const other = slotAt<ExtremeSlot>(others, i);
    if (other.place !== 0 && (other.rank > slot.rank || slot.place === 0)) {
      slot.rank = other.rank;
      slot.place = slot.seen + other.place;
      slot.row = other.row;
    }
    slot.seen += other.seen;
  }
}
