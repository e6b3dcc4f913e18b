import { at } from '../lanes';
import { lengthOf, prefixOf, startOf } from '../text/texts';

/** Numbered as in src/operands/text-search.ts. */
enum Search {
  Length,
  Equals,
  StartsWith,
  EndsWith,
  Includes,
}

function startsAlike(a: usize, b: usize, length: u32): bool {
  for (let done: u32 = 0; done < length; done += 16)
    if (v128.any_true(v128.xor(prefixOf(a + done, length - done), prefixOf(b + done, length - done)))) return false;
  return true;
}

/** Only where the first and the last byte of the part are both in place is the rest compared. */
function includes(text: usize, length: u32, part: usize, partLength: u32): bool {
  const last = length - partLength;
  for (let done: u32 = 0; done <= last; done += 16) {
    const firsts = i8x16.eq(v128.load(text + done), v128.load8_splat(part));
    const lasts = i8x16.eq(v128.load(text + done + partLength - 1), v128.load8_splat(part + partLength - 1));
    for (let places = i8x16.bitmask(v128.and(firsts, lasts)); places !== 0; places &= places - 1)
      if (done + ctz(places) <= last && startsAlike(text + done + ctz(places), part, partLength)) return true;
  }
  return false;
}

/** A string's length in UTF-16: a byte that continues a character adds nothing, and one that starts four adds two. */
function unitsIn(text: usize, length: u32): u32 {
  let units = length;
  for (let done: u32 = 0; done < length; done += 16) {
    const bytes = prefixOf(text + done, length - done);
    units += popcnt(i8x16.bitmask(i8x16.ge_u(bytes, i8x16.splat(-16))));
    units -= popcnt(i8x16.bitmask(i8x16.lt_s(bytes, i8x16.splat(-64))));
  }
  return units;
}

/** Writes an I32 for each string of a list from code `first` up to `end`: its length, or whether it has a part that is not empty. */
export function searchTexts(
  search: Search,
  bytes: usize,
  offsets: usize,
  first: u32,
  end: u32,
  part: usize,
  partLength: u32,
  table: usize,
): void {
  for (let code = first; code < end; code++) {
    const text = bytes + startOf(offsets, code);
    const length = lengthOf(offsets, code);
    let result: u32 = 0;
    if (search === Search.Length) result = unitsIn(text, length);
    else if (length < partLength || (search === Search.Equals && length > partLength)) result = 0;
    else if (search === Search.Includes) result = includes(text, length, part, partLength) as u32;
    else result = startsAlike(search === Search.EndsWith ? text + length - partLength : text, part, partLength) as u32;
    store<u32>(at<u32>(table, code), result);
  }
}
