// Finds the rows and cells of CSV text. src/files/csv/syntax.ts states the rules, and follows them without SIMD.
import { at, highHalves, lowHalves } from '../lanes';
import { splat } from '../tables';

const QUOTE: u8 = 34;
const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;

/** What a scan found, besides its separators. */
@unmanaged
class RowReport {
  /** The line breaks outside quotes. */
  breaks: u32;
  hasQuotedBreaks: u32;
  /** How many separators the rows that were found take. */
  used: u32;
  /** Whether the next row has the wrong length. */
  isMisshapen: u32;
}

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
function withoutStrays(quotes: u64, chunk: usize, first: usize, delimiter: u8, isInside: bool, carry: u64): u64 {
  let kept: u64 = 0;
  for (; quotes !== 0; quotes &= quotes - 1) {
    const bit = quotes & -quotes;
    let counts = isInside || (((kept << 1) | carry) & bit) !== 0;
    if (!counts) {
      let before = chunk + (ctz(quotes) as usize);
      while (before > first && load<u8>(before - 1) === SPACE && delimiter !== SPACE) before--;
      const byte = load<u8>(before - 1);
      counts = before === first || byte === delimiter || byte === LF || byte === CR;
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
 */
export function findSeparators(
  text: usize,
  start: u32,
  end: u32,
  delimiter: u8,
  most: u32,
  mostRows: u32,
  separators: usize,
  report: usize,
): u32 {
  const delimiters = splat<u8>(delimiter);
  const quote = splat<u8>(QUOTE);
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
  for (let offset = start; offset < end && target < full && rows + 64 <= mostRows; offset += 64) {
    const chunk = text + offset;
    const a = v128.load(chunk);
    const b = v128.load(chunk, 16);
    const c = v128.load(chunk, 32);
    const d = v128.load(chunk, 48);
    const valid: u64 = end - offset >= 64 ? -1 : ((1 as u64) << (end - offset)) - 1;
    let breaks = bitsOf(a, b, c, d, lf) & valid;
    let bits = (bitsOf(a, b, c, d, delimiters) & valid) | breaks;
    const rare = v128.or(
      v128.or(matches(a, quote, cr), matches(b, quote, cr)),
      v128.or(matches(c, quote, cr), matches(d, quote, cr)),
    );
    if (inside === 0 && !v128.any_true(rare)) carry = bits >> 63;
    else {
      const isLfNext = end - offset > 64 && load<u8>(chunk, 64) === LF;
      breaks |= bitsOf(a, b, c, d, cr) & valid & ~((breaks >> 1) | ((isLfNext as u64) << 63));
      bits |= breaks;
      let quotes = bitsOf(a, b, c, d, quote) & valid;
      let within = parities(quotes) ^ inside;
      if ((quotes & within & ~(((bits | quotes) << 1) | carry)) !== 0) {
        quotes = withoutStrays(quotes, chunk, text + start, delimiter, inside !== 0, carry);
        within = parities(quotes) ^ inside;
      }
      if ((breaks & within) !== 0) changetype<RowReport>(report).hasQuotedBreaks = 1;
      carry = (bits | quotes) >> 63;
      inside = ((within as i64) >> 63) as u64;
      bits &= ~within;
      breaks &= ~within;
    }
    rows += popcnt(breaks) as u32;
    const next = at<u32>(target, popcnt(bits) as u32);
    // Writing more than there are is quicker than a loop whose length cannot be foreseen.
    bits = emitFour(target + 32, offset, emitFour(target + 16, offset, emitFour(target, offset, bits)));
    for (target += 48; bits !== 0; target += 16) bits = emitFour(target, offset, bits);
    target = next;
  }
  changetype<RowReport>(report).breaks = rows;
  return (((target - separators) as u32) >> 2) - 1;
}

/** Whether the cells between some separators have nothing but spaces and empty quotes. */
function areBlank(text: usize, separators: usize, first: u32, last: u32): bool {
  for (let cell = first; cell < last; cell++) {
    let start = text + load<u32>(at<u32>(separators, cell)) + 1;
    let end = text + load<u32>(at<u32>(separators, cell), 4);
    while (start < end && isSpace(load<u8>(start))) start++;
    while (start < end && isSpace(load<u8>(end - 1))) end--;
    if (start !== end && (end - start !== 2 || load<u16>(start) !== 0x2222)) return false;
  }
  return true;
}

// @inline
function isSpace(byte: u8): bool {
  return byte === SPACE || byte === 9 || byte === CR;
}

/** Whether a row that starts with these two bytes is sure to have content. */
// @inline
function opensWithContent(pair: u32, delimiter: u8): bool {
  const first = pair as u8;
  return (((first > SPACE) as u32) & ((first !== delimiter) as u32) & ((pair !== 0x2222) as u32)) !== 0;
}

/**
 * Writes the number of each row's first separator, and returns how many rows there are. It passes over rows with no
 * content and empty cells past the last column, and stops at a row of any other length.
 */
export function findRows(
  text: usize,
  separators: usize,
  count: u32,
  delimiter: u8,
  columns: u32,
  firsts: usize,
  reportAddress: usize,
): u32 {
  const report = changetype<RowReport>(reportAddress);
  const breaks = report.breaks;
  let rows: u32 = 0;
  let first: u32 = 0;
  // If every line break is where a row of the right length would end, no other separator needs a look.
  if ((breaks as u64) * columns <= count) {
    let row: u32 = 0;
    for (; row < breaks; row++, first += columns) {
      if (load<u8>(text + load<u32>(at<u32>(separators, first + columns))) === delimiter) break;
      const pair = load<u16>(text + load<u32>(at<u32>(separators, first)) + 1);
      if (opensWithContent(pair, delimiter) || !areBlank(text, separators, first, first + columns))
        store<u32>(at<u32>(firsts, rows++), first);
    }
    report.used = first;
    if (row === breaks) return rows;
  }
  rows = first = 0;
  for (let row: u32 = 0; row < breaks; row++) {
    let last = first + 1;
    while (load<u8>(text + load<u32>(at<u32>(separators, last))) === delimiter) last++;
    if (!areBlank(text, separators, first, last)) {
      if (last - first < columns || !areBlank(text, separators, first + columns, last)) {
        report.isMisshapen = 1;
        break;
      }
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

/** The offset of the last quote in some text, or -1. It may read 64 bytes before the text. */
export function findLastQuote(text: usize, length: i32): i32 {
  const quote = splat<u8>(QUOTE);
  for (let offset = length - 64; offset > -64; offset -= 64) {
    const chunk = text + offset;
    const a = v128.load(chunk);
    const b = v128.load(chunk, 16);
    const c = v128.load(chunk, 32);
    const d = v128.load(chunk, 48);
    const any = v128.or(
      v128.or(i8x16.eq(a, quote), i8x16.eq(b, quote)),
      v128.or(i8x16.eq(c, quote), i8x16.eq(d, quote)),
    );
    if (v128.any_true(any)) return max(-1, offset + 63 - (clz(bitsOf(a, b, c, d, quote)) as i32));
  }
  return -1;
}
