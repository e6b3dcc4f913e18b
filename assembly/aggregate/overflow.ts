// What a row cannot hold lies in a sparse table of entries: the content of a field that was full, and the values that its
// units did not fit. A group has a chain of entries, at most one for each field and unit. An entry never fills up.
import { at, Lane } from '../lanes';
import { cut, cutAlone } from './digits';
import { addToRows } from './powers';
import { DIGIT_BITS, Field, Input, idAt, Kind, ONE_ROW, Table } from './table';

/** The unit of an entry that only counts values of -Infinity. Those of NaN and Infinity follow. */
export const NOT_FINITE = 1 << 20;

/** Each sum of its field follows this record, with all its carries made: the digits, and one more that has the sign. */
@unmanaged
export class Entry {
  /** The offset of the group's next entry, or 0. */
  next: u32;
  group: u32;
  field: u32;
  /** The exponent of the unit of a value, or of a product. */
  unit: i32;
  count: i64;

  // @inline
  get digits(): usize {
    return changetype<usize>(this) + offsetof<Entry>();
  }
}

// @inline
function bytesOf(field: Field): u32 {
  return offsetof<Entry>() + 8 * (field.words + field.terms);
}

/** A group's entry for a field and a unit, which is made if need be. There must be zeroed room for it. */
function entryFor(table: Table, group: u32, index: u32, unit: i32): Entry {
  const head = at<u32>(table.heads, group);
  for (let offset = load<u32>(head); offset !== 0; ) {
    const known = changetype<Entry>(table.entries + offset);
    if (known.field === index && known.unit === unit) return known;
    offset = known.next;
  }
  const entry = changetype<Entry>(table.entries + table.entryBytes);
  entry.next = load<u32>(head);
  entry.group = group;
  entry.field = index;
  entry.unit = unit;
  store<u32>(head, table.entryBytes);
  table.entryBytes += bytesOf(table.field(index));
  return entry;
}

/** Adds the sums at `from`, which are another entry's or else a row's, to an entry. */
function addSums(entry: Entry, field: Field, from: usize, areOfEntry: bool): void {
  for (let term: u32 = 0, to = entry.digits; term < field.terms; term++, to += 8) {
    let carry: i64 = 0;
    for (const end = at<i64>(to, field.digitsOf(term)); to < end; to += 8, from += 8) {
      let word = load<i64>(from);
      if (term === 0 && to + 8 === end && !areOfEntry) {
        const rows = (word + ONE_ROW / 2) >>> 51;
        entry.count += rows;
        word -= rows << 51;
      }
      const sum = load<i64>(to) + word + carry;
      carry = sum >> DIGIT_BITS;
      store<i64>(to, sum - (carry << DIGIT_BITS));
    }
    store<i64>(to, load<i64>(to) + carry + (areOfEntry ? load<i64>(from) : 0));
    if (areOfEntry) from += 8;
  }
}

/** Moves a field of the row at `row`, in which its unit is `unit`, to the entries of a group. */
export function spill(table: Table, index: u32, row: usize, group: u32, unit: i32): void {
  const field = table.field(index);
  addSums(entryFor(table, group, index, unit), field, row + field.offset, false);
  for (let word: u32 = 0; word < field.words; word++) store<i64>(at<i64>(row + field.offset, word), 0);
}

/** Spills one field of some rows in a row, of this table or of one like it, to the groups that `ids` names. */
export function spillRows(address: usize, index: u32, unit: i32, rows: usize, ids: usize, count: u32): void {
  const table = changetype<Table>(address);
  for (let i: u32 = 0; i < count; i++, rows += table.rowBytes)
    if (load<i64>(rows + table.field(index).counterOffset) !== 0) spill(table, index, rows, idAt(ids, i), unit);
}

function valueAt(input: Input, row: u32): f64 {
  if (input.lane === Lane.F64) return load<f64>(at<f64>(input.values, row));
  if (input.lane === Lane.I32) return load<i32>(at<i32>(input.values, row));
  const bits = load<i64>(at<i64>(input.values, row));
  return input.lane === Lane.U64 ? (bits as u64 as f64) : (bits as f64);
}

/** Copies a row's digits to `target`, or makes them anew if its value did not fit. It gives their unit. */
function digitsAlone(input: Input, row: u32, digits: usize, target: usize): i32 {
  v128.store(target, v128.load(digits));
  v128.store(target, i64x2.splat(0), 16);
  return load<i64>(digits, 8) !== 0 ? input.unit : cutAlone(valueAt(input, row), target);
}

/** Adds those of a block's values to the entries that did not fit a field. */
export function takeMisfits(table: Table, index: u32, ids: usize, start: u32, count: u32): void {
  const field = table.field(index);
  const isProduct = field.kind === Kind.Product;
  const digits = table.digits(false);
  const others = table.digits(isProduct);
  let allFit = cut(field.first, field.kind, field.present, start, count, digits);
  if (isProduct && !cut(field.second, field.kind, field.present, start, count, others)) allFit = false;
  if (allFit) return;
  // A misfit is folded by itself into an empty row, which is then spilled. The second of each pair of rows is thrown away.
  const alone = table.spare;
  const row = alone + 128 - field.offset;
  memory.fill(alone, 0, 512);
  store<usize>(alone, row, 64);
  store<usize>(alone, row + 128, 68);
  for (let i: u32 = 0; i < count; i++) {
    if (load<i64>(at<v128>(digits, i), 8) !== 0 && load<i64>(at<v128>(others, i), 8) !== 0) continue;
    if (field.present !== 0 && load<u8>(field.present + start + i) === 0) continue;
    field.misfits++;
    const x = valueAt(field.first, start + i);
    const y = isProduct ? valueAt(field.second, start + i) : 1;
    if (!isFinite(x) || !isFinite(y)) {
      entryFor(table, idAt(ids, start + i), index, NOT_FINITE + i32(!(x * y < 0)) + i32(x * y > 0)).count++;
      continue;
    }
    let unit = digitsAlone(field.first, start + i, at<v128>(digits, i), alone);
    if (isProduct) unit += digitsAlone(field.second, start + i, at<v128>(others, i), alone + 32);
    addToRows(field.kind, alone + 64, field.offset, alone, alone + 32, 1);
    spill(table, index, row, idAt(ids, start + i), unit);
  }
}

/** Adds another table's entries, from the address `from` until it passes `end`, to the groups that `ids` names. It gives where it stopped. */
export function mergeEntries(address: usize, from: usize, end: usize, ids: usize): usize {
  const table = changetype<Table>(address);
  while (from < end) {
    const other = changetype<Entry>(from);
    const entry = entryFor(table, idAt(ids, other.group), other.field, other.unit);
    entry.count += other.count;
    addSums(entry, table.field(other.field), other.digits, true);
    from += bytesOf(table.field(other.field));
  }
  return from;
}

/** Gives the address of an entry with what a group's row has in one field. The group's own entries follow it in the chain. */
export function readTotal(address: usize, index: u32, group: u32): usize {
  const table = changetype<Table>(address);
  const field = table.field(index);
  const entry = changetype<Entry>(table.spare);
  for (let offset: u32 = 0, end = bytesOf(field); offset < end; offset += 16)
    v128.store(table.spare + offset, i64x2.splat(0));
  entry.field = index;
  entry.unit = field.unit + field.otherUnit;
  if (group >= table.groups) return table.spare;
  addSums(entry, field, table.rowOf(group) + field.offset, false);
  if (table.heads !== 0) entry.next = load<u32>(at<u32>(table.heads, group));
  return table.spare;
}
