// Checks lines of JSON as JSON.parse does, and notes where the wanted fields lie.
import { at } from '../lanes';
import { splat } from '../tables';
import { afterNumber, endOfEscaped, findSpecial, Kind, QUOTE, unescaped } from './json-text';

/** The line itself; whatever field of it is not wanted; and anything deeper that is not. The wanted ones follow, each before those within it. */
const LINE = 0;
const OTHER = 1;
const UNWANTED = -1;
const LINE_FEED: u8 = 10;

/** A wanted field. src/files/ndjson/line-scanner.ts writes all but its two words. */
@unmanaged
class Field {
  parent: i32;
  /** The number after that of the last field within it. */
  end: i32;
  name: usize;
  length: u32;
  head: u64;
  tail: u64;
}

/** The state of a scan, which the same file lays out. */
@unmanaged
class Scanner {
  /** The offset of the next line, and how many lines lie before it. */
  next: u32;
  lines: u32;
  text: usize;
  fields: usize;
  /** A hash table of the fields' numbers, in which 0 is free. */
  slots: usize;
  slotMask: u32;
  /** For each field, `capacity` rows of each of these three. */
  starts: usize;
  ends: usize;
  kinds: usize;
  capacity: u32;
  /** For each row, the lines before it. */
  linesBefore: usize;
  /** Room for a word for each of `deepest` levels, and for a name of `longestName` bytes. */
  stack: usize;
  deepest: u32;
  spare: usize;
  longestName: u32;
  longestLine: u32;
  /** Room for `REMEMBERED` names, all zeros at first. */
  recent: usize;
  /** What a name within a wanted field counts as, if that name is not wanted itself: `OTHER` or `UNWANTED`. */
  innerOthers: i32;
}

/** The name that last stood at some position among those of a line. Lines mostly have the same names in the same order. */
@unmanaged
class RecentName {
  /** Its bytes from the opening quote up to the colon, if they are at most 16. */
  text: v128;
  length: u32;
  /** A bit for each of those bytes; 0 if it is unused. */
  mask: i32;
  parent: i32;
  id: i32;
}

const REMEMBERED: usize = 256;

// @inline
function fieldAt(scanner: Scanner, id: i32): Field {
  return changetype<Field>(scanner.fields + ((id as usize) << 5));
}

// @inline
function headOf(name: usize, length: u32): u64 {
  return length >= 8 ? load<u64>(name) : load<u64>(name) & (((1 as u64) << ((8 * length) as u64)) - 1);
}

// @inline
function tailOf(name: usize, length: u32): u64 {
  return length > 8 ? load<u64>(name + length - 8) : 0;
}

// @inline
function hashOf(parent: i32, head: u64, tail: u64): u32 {
  const mixed = (head + tail * 0x2545f491 + (parent as u64)) * 0x1e3779b97f4a7c1;
  return ((mixed >> 48) ^ (mixed >> 32)) as u32;
}

/** Fills the hash table, which is all zeros, with the wanted ones of `count` fields. */
export function indexJsonFields(state: usize, count: i32): void {
  const scanner = changetype<Scanner>(state);
  for (let id = OTHER + 1; id < count; id++) {
    const field = fieldAt(scanner, id);
    field.head = headOf(field.name, field.length);
    field.tail = tailOf(field.name, field.length);
    let slot = hashOf(field.parent, field.head, field.tail) & scanner.slotMask;
    while (load<i32>(at<i32>(scanner.slots, slot)) !== 0) slot = (slot + 1) & scanner.slotMask;
    store<i32>(at<i32>(scanner.slots, slot), id);
  }
}

// @inline
function fieldNamed(scanner: Scanner, parent: i32, name: usize, length: u32): i32 {
  const head = headOf(name, length);
  const tail = tailOf(name, length);
  let slot = hashOf(parent, head, tail) & scanner.slotMask;
  let id = load<i32>(at<i32>(scanner.slots, slot));
  while (id !== 0) {
    const field = fieldAt(scanner, id);
    const isLike = field.head === head && field.tail === tail && field.length === length && field.parent === parent;
    if (isLike && (length <= 16 || memory.compare(field.name, name, length) === 0)) return id;
    slot = (slot + 1) & scanner.slotMask;
    id = load<i32>(at<i32>(scanner.slots, slot));
  }
  return parent === LINE ? OTHER : scanner.innerOthers;
}

function fieldEscaped(scanner: Scanner, parent: i32, name: usize, end: usize): i32 {
  const after = end - name <= scanner.longestName ? unescaped(name, end, scanner.spare) : 0;
  if (after === 0) return parent === LINE ? OTHER : scanner.innerOthers;
  return fieldNamed(scanner, parent, scanner.spare, (after - scanner.spare) as u32);
}

/** Makes some fields absent from a row. */
export function forgetJsonFields(state: usize, first: i32, end: i32, row: u32): void {
  const scanner = changetype<Scanner>(state);
  for (let id = first; id < end; id++) {
    const cell = id * scanner.capacity + row;
    store<u8>(scanner.kinds + cell, Kind.Absent);
    store<u32>(at<u32>(scanner.starts, cell), 0);
    store<u32>(at<u32>(scanner.ends, cell), 0);
  }
}

// @inline
function afterBlanks(next: usize): usize {
  for (let byte = load<u8>(next); byte <= 32 && (byte === 32 || byte === 9 || byte === 13); ) byte = load<u8>(++next);
  return next;
}

/** Goes over the object that starts at `next`, and gives the address after it; or 0 if it is not valid, or too deep. */
// @inline
function afterObject(scanner: Scanner, next: usize, row: u32): usize {
  const quotes = splat<u8>(QUOTE);
  const backslashes = splat<u8>(92);
  const controls = splat<u8>(31);
  const zeros = splat<u8>(48);
  const nines = splat<u8>(9);
  let depth: u32 = 0;
  /** The field that the next value belongs to, the one whose fields are being looked for, and the byte that closes that. */
  let id = LINE;
  let parent = UNWANTED;
  let closer: u32 = 0;
  let position: usize = 0;
  while (true) {
    const start = next;
    const first = load<u8>(next) as u32;
    let kind: i32;
    if (first === QUOTE) {
      kind = Kind.String;
      next = findSpecial(next + 1, quotes, backslashes, controls);
      if (load<u8>(next) !== QUOTE) {
        kind = Kind.Escaped;
        next = endOfEscaped(next);
        if (next === 0) return 0;
      }
      next++;
    } else if (first <= 57) {
      kind = Kind.Number;
      next = afterNumber(next, zeros, nines);
      if (next === 0) return 0;
    } else if ((first | 32) === 123) {
      kind = first === 123 ? Kind.Object : Kind.List;
      next++;
    } else {
      const word = load<u32>(next);
      kind = word === 0x6c6c756e ? Kind.Null : Kind.Boolean;
      if (word === 0x736c6166 && load<u8>(next, 4) === 101) next++;
      else if (word !== 0x6c6c756e && word !== 0x65757274) return 0;
      next += 4;
    }
    if (id !== UNWANTED) {
      const cell = id * scanner.capacity + row;
      // Of a name that is repeated, only the last value counts.
      if ((load<u8>(scanner.kinds + cell) as i32) === Kind.Object)
        forgetJsonFields(changetype<usize>(scanner), id + 1, fieldAt(scanner, id).end, row);
      store<u8>(scanner.kinds + cell, kind);
      store<u32>(at<u32>(scanner.starts, cell), (start - scanner.text) as u32);
      store<u32>(at<u32>(scanner.ends, cell), ((kind === Kind.Null ? start : next) - scanner.text) as u32);
    }
    next = afterBlanks(next);
    let hasOpened = kind >= Kind.Object;
    if (hasOpened) {
      if (depth === scanner.deepest) return 0;
      const level = at<u64>(scanner.stack, depth++);
      store<i32>(level, id);
      store<i32>(level, (parent << 8) | closer, 4);
      closer = first + 2;
      parent = kind === Kind.Object && id !== UNWANTED && fieldAt(scanner, id).end > id + 1 ? id : UNWANTED;
    }
    while ((load<u8>(next) as u32) === closer) {
      const level = at<u64>(scanner.stack, --depth);
      const closed = load<i32>(level);
      next++;
      if (closed !== UNWANTED)
        store<u32>(at<u32>(scanner.ends, closed * scanner.capacity + row), (next - scanner.text) as u32);
      if (depth === 0) return next;
      parent = load<i32>(level, 4) >> 8;
      closer = load<u8>(level, 4);
      next = afterBlanks(next);
      hasOpened = false;
    }
    if (!hasOpened) {
      if (load<u8>(next) !== 44) return 0;
      next = afterBlanks(next + 1);
    }
    id = UNWANTED;
    if (closer === 93) continue;
    const recent = changetype<RecentName>(scanner.recent + 32 * (position++ & (REMEMBERED - 1)));
    const text = v128.load(next);
    if (
      recent.mask !== 0 &&
      recent.parent === parent &&
      (i8x16.bitmask(i8x16.ne(text, recent.text)) & recent.mask) === 0
    ) {
      id = recent.id;
      next = afterBlanks(next + recent.length);
      continue;
    }
    if (load<u8>(next) !== QUOTE) return 0;
    const name = next + 1;
    next = findSpecial(name, quotes, backslashes, controls);
    if (load<u8>(next) !== QUOTE) {
      next = endOfEscaped(next);
      if (next === 0) return 0;
      if (parent !== UNWANTED) id = fieldEscaped(scanner, parent, name, next);
    } else if (parent !== UNWANTED) id = fieldNamed(scanner, parent, name, (next - name) as u32);
    next = afterBlanks(next + 1);
    if (load<u8>(next) !== 58) return 0;
    recent.text = text;
    recent.length = (next + 2 - name) as u32;
    recent.mask = recent.length <= 16 ? (1 << recent.length) - 1 : 0;
    recent.parent = parent;
    recent.id = id;
    next = afterBlanks(next + 1);
  }
}

/** Scans lines into the rows from `row` on, in which all fields are absent. It stops at `length`, when it is full or before a bad line. */
export function scanJsonLines(state: usize, length: u32, row: u32): u32 {
  const scanner = changetype<Scanner>(state);
  for (; scanner.next < length && row < scanner.capacity; scanner.lines++) {
    const start = scanner.text + scanner.next;
    let next = afterBlanks(start);
    // Files that were joined may each have brought a byte order mark.
    if ((load<u32>(next) & 0xffffff) === 0xbfbbef) next = afterBlanks(next + 3);
    if (load<u8>(next) !== LINE_FEED) {
      next = load<u8>(next) === 123 ? afterObject(scanner, next, row) : 0;
      if (next === 0) break;
      next = afterBlanks(next);
      if (load<u8>(next) !== LINE_FEED || next - start > scanner.longestLine) break;
      store<u32>(at<u32>(scanner.ends, row), (next + 1 - scanner.text) as u32);
      store<u32>(at<u32>(scanner.linesBefore, row++), scanner.lines);
    }
    scanner.next = (next + 1 - scanner.text) as u32;
  }
  return row;
}

/** The number of line feeds among some bytes. */
export function countLines(text: usize, length: u32): u32 {
  const feeds = splat<u8>(LINE_FEED);
  let lines: u32 = 0;
  for (let i: u32 = 0; i < length; i += 16)
    lines += popcnt(i8x16.bitmask(i8x16.eq(v128.load(text + i), feeds)) & ((1 << min(16, length - i)) - 1));
  return lines;
}
