// Finds the rows and cells of CSV text. src/files/csv/syntax.ts states the rules, and follows them without SIMD.
import { at, highHalves, lowHalves } from '../lanes';
import { splat } from '../tables';

const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;

/** What a scan found, besides its separators. */
@unmanaged
class RowReport {
  /** The line breaks outside quotes. */
  breaks: u32;
  hasQuotedBreaks: u32;
  /** Whether a closing quote is followed by more of its cell. */
  hasTextAfterQuote: u32;
  /** How many separators the rows that were found take. */
  used: u32;
  /** Whether the rows' lengths were written, as some row has the wrong one or starts as a comment does. */
  hasOddRows: u32;
}

/** Added to the length of a row that starts as a comment does. */
const LIKE_COMMENT: u32 = 1 << 31;

/** A bit for each of 64 bytes that equals `byte`. */
// @inline
function bitsOf(a: v128, b: v128, c: v128, d: v128, byte: v128): u64 {
  const low = i8x16.bitmask(i8x16.eq(a, byte)) | (i8x16.bitmask(i8x16.eq(b, byte)) << 16);
  const high = i8x16.bitmask(i8x16.eq(c, byte)) | (i8x16.bitmask(i8x16.eq(d, byte)) << 16);
  return (low as u32 as u64) | ((high as u32 as u64) << 32);
}

// @inline
function matches(bytes: v128, first: v128, second: v128): v128 {
  return v128.or(i8x16.eq(bytes, first), i8x16.eq(bytes, second));
}

/** Each bit becomes the parity of the bits up to it. */
// @inline
function parities(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

/** Leaves out the quotes that stand in the middle of a cell, as in 5" disk. */
// @inline
function withoutStrays(
  quotes: u64,
  chunk: usize,
  first: usize,
  delimiter: u8,
  escaper: i32,
  isInside: bool,
  carry: u64,
): u64 {
  let kept: u64 = 0;
  for (; quotes !== 0; quotes &= quotes - 1) {
    const bit = quotes & -quotes;
    let counts = isInside || (((kept << 1) | carry) & bit) !== 0;
    if (!counts) {
      let before = chunk + (ctz(quotes) as usize);
      while (before > first && load<u8>(before - 1) === SPACE && delimiter !== SPACE) before--;
      const byte = load<u8>(before - 1);
      let escapes = before - 1;
      while (before > first && escapes > first && (load<u8>(escapes - 1) as i32) === escaper) escapes--;
      counts = before === first || (byte === delimiter && ((before - escapes) & 1) === 1) || byte === LF || byte === CR;
    }
    if (!counts) continue;
    kept |= bit;
    isInside = !isInside;
  }
  return kept;
}

/** Writes the offsets of the four lowest bits, whether or not there are that many, and clears them. */
// @inline
function emitFour(target: usize, offset: u32, bits: u64): u64 {
  store<u32>(target, offset + (ctz(bits) as u32));
  bits &= bits - 1;
  store<u32>(target, offset + (ctz(bits) as u32), 4);
  bits &= bits - 1;
  store<u32>(target, offset + (ctz(bits) as u32), 8);
  bits &= bits - 1;
  store<u32>(target, offset + (ctz(bits) as u32), 12);
  return bits & (bits - 1);
}

/**
 * Writes the offset of each delimiter and line break outside quotes, from the row at `start` on, and returns their
 * number. It stops within 64 of `most` separators or `mostRows` rows. `separators` first gets `start - 1`.
 * A `quoteByte` or an `escaper` of -1 stands for none. `usual` is 4, 8 or 12: as many separators as 64 bytes seldom exceed.
 */
export function findSeparators(
  text: usize,
  start: u32,
  end: u32,
  delimiter: u8,
  quoteByte: i32,
  escaper: i32,
  most: u32,
  mostRows: u32,
  usual: u32,
  separators: usize,
  report: usize,
): u32 {
  const delimiters = splat<u8>(delimiter);
  const quote = splat<u8>(quoteByte as u8);
  const lf = splat<u8>(LF);
  const cr = splat<u8>(CR);
  store<u32>(separators, start - 1);
  const full = at<u32>(separators, most - 64);
  let target = separators + 4;
  let rows: u32 = 0;
  // All ones while a quote is open.
  let inside: u64 = 0;
  // 1 where a quote in the chunk's first byte would open a cell, or go on with one.
  let carry: u64 = 1;
  // Bit 0 is set if the last chunk ended with a closing quote, and bit 1 if it ended with an escape.
  let pending: u64 = 0;
  for (let offset = start; offset < end && target < full && rows + 64 <= mostRows; offset += 64) {
    const chunk = text + offset;
    const a = v128.load(chunk);
    const b = v128.load(chunk, 16);
    const c = v128.load(chunk, 32);
    const d = v128.load(chunk, 48);
    const valid: u64 = end - offset >= 64 ? -1 : ((1 as u64) << (end - offset)) - 1;
    let breaks = bitsOf(a, b, c, d, lf) & valid;
    let bits = (bitsOf(a, b, c, d, delimiters) & valid) | breaks;
    let rare = v128.or(
      v128.or(matches(a, quote, cr), matches(b, quote, cr)),
      v128.or(matches(c, quote, cr), matches(d, quote, cr)),
    );
    if (escaper >= 0) {
      const escapes = i8x16.splat(escaper as u8);
      rare = v128.or(
        rare,
        v128.or(
          v128.or(i8x16.eq(a, escapes), i8x16.eq(b, escapes)),
          v128.or(i8x16.eq(c, escapes), i8x16.eq(d, escapes)),
        ),
      );
    }
    if ((inside | pending) === 0 && !v128.any_true(rare)) carry = bits >> 63;
    else {
      const isLfNext = end - offset > 64 && load<u8>(chunk, 64) === LF;
      const returns = bitsOf(a, b, c, d, cr) & valid;
      breaks |= returns & ~((breaks >> 1) | ((isLfNext as u64) << 63));
      let quotes = quoteByte < 0 ? 0 : bitsOf(a, b, c, d, quote) & valid;
      let escaped = pending >> 1;
      pending &= 1;
      let escapes = escaper < 0 ? 0 : bitsOf(a, b, c, d, i8x16.splat(escaper as u8)) & ~escaped;
      for (; escapes !== 0; escapes &= (escapes - 1) & ~escaped) {
        escaped |= (escapes & -escapes) << 1;
        pending |= ((escapes & -escapes) >> 63) << 1;
      }
      quotes &= ~escaped;
      bits = (bits & ~escaped) | breaks;
      let within = parities(quotes) ^ inside;
      if ((quotes & within & ~(((bits | quotes) << 1) | carry)) !== 0) {
        quotes = withoutStrays(quotes, chunk, text + start, delimiter, escaper, inside !== 0, carry);
        within = parities(quotes) ^ inside;
      }
      const closing = quotes & ~within;
      if ((((closing << 1) | (pending & 1)) & ~(bits | quotes | returns)) !== 0)
        changetype<RowReport>(report).hasTextAfterQuote = 1;
      pending = (pending & 2) | (closing >> 63);
      if ((breaks & within) !== 0) changetype<RowReport>(report).hasQuotedBreaks = 1;
      carry = (bits | quotes) >> 63;
      inside = ((within as i64) >> 63) as u64;
      bits &= ~within;
      breaks &= ~within;
    }
    rows += popcnt(breaks) as u32;
    const next = at<u32>(target, popcnt(bits) as u32);
    // Writing more than there are is quicker than a loop whose length cannot be foreseen.
    bits = emitFour(target, offset, bits);
    if (usual > 4) bits = emitFour(target + 16, offset, bits);
    if (usual > 8) bits = emitFour(target + 32, offset, bits);
    for (target += 4 * usual; bits !== 0; target += 16) bits = emitFour(target, offset, bits);
    target = next;
  }
  changetype<RowReport>(report).breaks = rows;
  return (((target - separators) as u32) >> 2) - 1;
}

/** Whether the cells between some separators have nothing but spaces and empty quotes. */
function areBlank(text: usize, separators: usize, first: u32, last: u32, emptyQuotes: i32): bool {
  for (let cell = first; cell < last; cell++) {
    let start = text + load<u32>(at<u32>(separators, cell)) + 1;
    let end = text + load<u32>(at<u32>(separators, cell), 4);
    while (start < end && isSpace(load<u8>(start))) start++;
    while (start < end && isSpace(load<u8>(end - 1))) end--;
    if (start !== end && (end - start !== 2 || (load<u16>(start) as i32) !== emptyQuotes)) return false;
  }
  return true;
}

// @inline
function isSpace(byte: u8): bool {
  return byte === SPACE || byte === 9 || byte === CR;
}

/** Whether a row that starts with these two bytes is sure to have content. */
// @inline
function opensWithContent(pair: i32, delimiter: u8, emptyQuotes: i32): bool {
  const first = pair as u8;
  return (((first > SPACE) as u32) & ((first !== delimiter) as u32) & ((pair !== emptyQuotes) as u32)) !== 0;
}

/**
 * Writes the number of each row's first separator, and returns how many rows there are. It passes over rows with no
 * content, and empty cells past the last column. `comment` has the first bytes of a comment, or is 0.
 */
export function findRows(
  text: usize,
  separators: usize,
  count: u32,
  delimiter: u8,
  quote: i32,
  comment: u32,
  columns: u32,
  firsts: usize,
  lengths: usize,
  reportAddress: usize,
): u32 {
  const report = changetype<RowReport>(reportAddress);
  const breaks = report.breaks;
  const emptyQuotes = quote * 0x101;
  const commentMask = comment === 0 ? 0 : u32.MAX_VALUE >> (clz(comment) & 24);
  if (comment === 0) comment = 1;
  let rows: u32 = 0;
  let first: u32 = 0;
  // If every line break is where a row of the right length would end, no other separator needs a look.
  if ((breaks as u64) * columns <= count) {
    let row: u32 = 0;
    for (; row < breaks; row++, first += columns) {
      if (load<u8>(text + load<u32>(at<u32>(separators, first + columns))) === delimiter) break;
      const opening = load<u32>(text + load<u32>(at<u32>(separators, first)) + 1);
      if ((opening & commentMask) === comment) break;
      if (
        opensWithContent(opening & 0xffff, delimiter, emptyQuotes) ||
        !areBlank(text, separators, first, first + columns, emptyQuotes)
      )
        store<u32>(at<u32>(firsts, rows++), first);
    }
    report.used = first;
    if (row === breaks) return rows;
  }
  rows = first = 0;
  for (let row: u32 = 0; row < breaks; row++) {
    let last = first + 1;
    while (load<u8>(text + load<u32>(at<u32>(separators, last))) === delimiter) last++;
    const opening = load<u32>(text + load<u32>(at<u32>(separators, first)) + 1);
    if (
      opensWithContent(opening & 0xffff, delimiter, emptyQuotes) ||
      !areBlank(text, separators, first, last, emptyQuotes)
    ) {
      let length = last - first;
      if (length > columns && areBlank(text, separators, first + columns, last, emptyQuotes)) length = columns;
      if ((opening & commentMask) === comment) length |= LIKE_COMMENT;
      if (length !== columns) report.hasOddRows = 1;
      store<u32>(at<u32>(lengths, rows), length);
      store<u32>(at<u32>(firsts, rows++), first);
    }
    first = last;
  }
  report.used = first;
  return rows;
}

/** Writes where one column's cell starts and ends in each row. `separators` is moved on by the column's number. */
export function findCells(separators: usize, firsts: usize, count: u32, starts: usize, ends: usize): void {
  const one = splat<i32>(1);
  for (let row: u32 = 0; row < count; row += 4) {
    const last = count - 1;
    const a = v128.load64_zero(at<u32>(separators, load<u32>(at<u32>(firsts, row))));
    const ab = v128.load64_lane(at<u32>(separators, load<u32>(at<u32>(firsts, min(row + 1, last)))), a, 1);
    const c = v128.load64_zero(at<u32>(separators, load<u32>(at<u32>(firsts, min(row + 2, last)))));
    const cd = v128.load64_lane(at<u32>(separators, load<u32>(at<u32>(firsts, min(row + 3, last)))), c, 1);
    v128.store(at<u32>(starts, row), i32x4.add(lowHalves(ab, cd), one));
    v128.store(at<u32>(ends, row), highHalves(ab, cd));
  }
}

/**
 * An offset in some text after which quotes stand only in pairs, which open no cell and close none; or -1 if all do.
 * It may read 64 bytes before the text.
 */
export function findLastQuote(text: usize, length: i32, quoteByte: u8, escaper: i32): i32 {
  const quote = splat<u8>(quoteByte);
  for (let end = length; end > 0; ) {
    const chunk = text + end - 64;
    const a = v128.load(chunk);
    const b = v128.load(chunk, 16);
    const c = v128.load(chunk, 32);
    const d = v128.load(chunk, 48);
    const any = v128.or(
      v128.or(i8x16.eq(a, quote), i8x16.eq(b, quote)),
      v128.or(i8x16.eq(c, quote), i8x16.eq(d, quote)),
    );
    let step = 64;
    if (v128.any_true(any)) {
      let quotes = bitsOf(a, b, c, d, quote) & (end < 64 ? (-1 as u64) << (64 - end) : (-1 as u64));
      if (~quotes === 0) return end - 1;
      // A run at the chunk's start may have begun before it, so it is left for the next.
      step -= ctz(~quotes) as i32;
      quotes &= quotes + 1;
      let firsts = quotes & ~(quotes << 1);
      if (escaper >= 0) firsts &= ~(bitsOf(a, b, c, d, i8x16.splat(escaper as u8)) << 1);
      if ((firsts | (firsts << 1)) !== quotes || firsts >> 63 !== 0) return end - 1 - (clz(quotes) as i32);
    }
    end -= step;
  }
  return -1;
}

/** How many lines end in some text. It may read 17 bytes past it. */
export function countLines(text: usize, length: u32): u32 {
  const lf = splat<u8>(LF);
  const cr = splat<u8>(CR);
  let lines: u32 = 0;
  for (let offset: u32 = 0; offset < length; offset += 16) {
    const bytes = v128.load(text + offset);
    const loneReturns = v128.andnot(i8x16.eq(bytes, cr), i8x16.eq(v128.load(text + offset, 1), lf));
    const ends = i8x16.bitmask(v128.or(i8x16.eq(bytes, lf), loneReturns));
    lines += popcnt(ends & ((1 << min(16, length - offset)) - 1));
  }
  return lines;
}
