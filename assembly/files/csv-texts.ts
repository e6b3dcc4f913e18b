// Finds the content of cells of text, as contentOf in src/files/csv/syntax.ts does.
import { at } from '../lanes';

// @inline
function isBlank(byte: u8): bool {
  return byte === 32 || byte === 9 || byte === 13;
}

/** The first of two bytes between two addresses, or else `end`. A byte that is not wanted is given as the other. */
// @inline
function findEither(start: usize, end: usize, a: u8, b: u8): usize {
  for (; start < end; start += 16) {
    const bytes = v128.load(start);
    const found = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(a)), i8x16.eq(bytes, i8x16.splat(b))));
    if (found !== 0) return min(end, start + ctz(found));
  }
  return end;
}

/** Copies a cell without its escapes and its closing quote. Gives the address after the copy, or 0 if its quotes are wrong. */
function copyUnescaped(
  from: usize,
  end: usize,
  isQuoted: bool,
  delimiter: i32,
  quote: i32,
  escaper: i32,
  to: usize,
): usize {
  for (; from < end; from++) {
    const byte = load<u8>(from) as i32;
    if (byte === escaper || (isQuoted && byte === quote)) {
      if (byte === quote && from === end - 1) return to;
      const next = from + 1 < end ? (load<u8>(from, 1) as i32) : 256;
      if (next === quote || (byte === escaper && (next === escaper || next === delimiter))) from++;
      else if (byte === quote) return 0;
    }
    store<u8>(to++, load<u8>(from));
  }
  return isQuoted ? 0 : to;
}

/**
 * Writes where the content of each cell starts and ends, as offsets from `text`. Content with escapes is copied to `spare`,
 * which has room for all the cells. It lists the rows whose quotes are wrong in `declined`, and returns their number.
 */
export function findContents(
  text: usize,
  starts: usize,
  ends: usize,
  count: u32,
  delimiter: i32,
  quote: i32,
  escaper: i32,
  contentStarts: usize,
  contentEnds: usize,
  spare: usize,
  declined: usize,
): u32 {
  let faults: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    let start = text + load<u32>(at<u32>(starts, row));
    let end = text + load<u32>(at<u32>(ends, row));
    let followsTab = false;
    for (; start < end && isBlank(load<u8>(start)); start++) if (load<u8>(start) === 9) followsTab = true;
    while (start < end && isBlank(load<u8>(end - 1))) end--;
    const isQuoted = start < end && (load<u8>(start) as i32) === quote && !followsTab;
    if (isQuoted || escaper >= 0) {
      start += isQuoted as usize;
      const special = findEither(
        start,
        end,
        (isQuoted ? quote : escaper) as u8,
        (escaper >= 0 ? escaper : quote) as u8,
      );
      if (isQuoted && special === end - 1 && (load<u8>(special) as i32) === quote) end--;
      else if (isQuoted || special < end) {
        end = copyUnescaped(start, end, isQuoted, delimiter, quote, escaper, spare);
        start = spare;
        if (end === 0) {
          store<u32>(at<u32>(declined, faults++), row);
          end = start;
        }
        spare = end;
      }
    }
    store<u32>(at<u32>(contentStarts, row), (start - text) as u32);
    store<u32>(at<u32>(contentEnds, row), (end - text) as u32);
  }
  return faults;
}
