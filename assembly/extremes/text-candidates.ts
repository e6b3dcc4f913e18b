// Turns away the rows whose texts cannot place in their groups. A group's threshold is the code of its worst held text, or 0 while
// its list has room. Thresholds only rise, so each text's last loss is remembered: `id + 1` for one group, or `-n` for the first n.

import { at } from '../lanes';
import { compareTexts, lengthOf, startOf } from '../text/texts';
import { isStrict, Order } from './order';

/** Rows are compared this many at a time, so that their cache misses overlap. See groups/read-ahead.ts. */
const BLOCK: u32 = 64;
/** Finding the lowest threshold pays if each group has this many rows of a tile, on average. */
const ROWS_A_GROUP: u32 = 16;

/** Positive if a text is better than a held one, and 0 if they are equal. */
// @inline
function compareWithHeld(order: Order, bytes: usize, offsets: usize, code: u32, held: u32): i32 {
  const sign = compareTexts(
    bytes + startOf(offsets, code),
    lengthOf(offsets, code),
    order.bytes + startOf(order.offsets, held),
    lengthOf(order.offsets, held),
  );
  return (order.prefersLess & 1) === 0 ? sign : -sign;
}

// @inline
function hasLost(losses: usize, code: u32, id: i32): bool {
  const loss = load<i32>(at<i32>(losses, code));
  return (i32(loss === id + 1) | i32(id < -loss)) !== 0;
}

// @inline
function idAt(ids: usize, row: u32): u32 {
  return ids === 0 ? 0 : load<u32>(at<u32>(ids, row));
}

/** Marks the rows whose texts, given as codes of another list, reach their groups' thresholds. `losses` has a word for each such code. */
export function maskTextCandidates(
  orderAt: usize,
  thresholds: usize,
  ids: usize,
  groups: u32,
  bytes: usize,
  offsets: usize,
  codes: usize,
  losses: usize,
  count: u32,
  mask: usize,
): void {
  const order = changetype<Order>(orderAt);
  const least = i32(isStrict(order));
  // A text that does not reach the lowest threshold of the first `full` groups has lost in them all.
  let lowest: u32 = 0;
  let full: u32 = 0;
  for (; groups > 1 && groups <= count / ROWS_A_GROUP && full < groups; full++) {
    const threshold = load<u32>(at<u64>(thresholds, full));
    if (threshold === 0) break;
    if (lowest === 0 || compareWithHeld(order, order.bytes, order.offsets, threshold, lowest) < 0) lowest = threshold;
  }
  memory.fill(mask, 0, count);
  for (let first: u32 = 0; first < count; first += BLOCK) {
    let open: u64 = 0;
    for (let i: u32 = 0, length = min(BLOCK, count - first); i < length; i++)
      open |= u64(!hasLost(losses, load<u32>(at<u32>(codes, first + i)), idAt(ids, first + i))) << i;
    let seen: u32 = 0;
    for (let rest = open; rest !== 0; rest &= rest - 1) {
      const row = first + (ctz(rest) as u32);
      seen |= load<u32>(bytes + startOf(offsets, load<u32>(at<u32>(codes, row))));
      seen |= load<u32>(order.bytes + startOf(order.offsets, load<u32>(at<u64>(thresholds, idAt(ids, row)))));
    }
    if (seen === 0x9e3779b1) store<u32>(0, seen);
    for (; open !== 0; open &= open - 1) {
      const row = first + (ctz(open) as u32);
      const id = idAt(ids, row);
      const code = load<u32>(at<u32>(codes, row));
      const threshold = load<u32>(at<u64>(thresholds, id));
      if (code === 0 || threshold === 0) store<u8>(mask + row, 0xff);
      else if (id < full && compareWithHeld(order, bytes, offsets, code, lowest) < least)
        store<i32>(at<i32>(losses, code), -full);
      else if (compareWithHeld(order, bytes, offsets, code, threshold) < least)
        store<i32>(at<i32>(losses, code), id + 1);
      else store<u8>(mask + row, 0xff);
    }
  }
}
