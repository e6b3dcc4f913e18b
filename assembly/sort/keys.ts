// How entries get their keys, and what is read from them once they are sorted. src/sort/permutation.ts drives these.

import { at } from '../lanes';
import { lengthOf, prefixOf, startOf } from '../text/texts';
import { ENTRY, isTied, rowOf, TIED } from './entries';

/**
 * Makes the entries of the rows from `first` on, which all tie so far. Each goes to the next free place of its group, which `next` has.
 * `ids` is 0 if all are in group 0.
 */
export function placeEntries(ranks: usize, ids: usize, first: u32, count: u32, next: usize, entries: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    let place = first + i;
    if (ids !== 0) {
      const cursor = at<u32>(next, load<u32>(at<u32>(ids, i)));
      place = load<u32>(cursor);
      store<u32>(cursor, place + 1);
    }
    store<i64>(entries + ENTRY * place, load<i64>(at<i64>(ranks, i)) ^ I64.MIN_VALUE);
    store<u32>(entries + ENTRY * place, (first + i) | TIED, 8);
  }
}

/** Says that the entries at some places, which may lie just past the last, do not tie with those before them. */
export function startRuns(entries: usize, places: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const entry = entries + ENTRY * load<u32>(at<u32>(places, i));
    store<u32>(entry, rowOf(entry), 8);
  }
}

/** Gives each of some entries that ties with a neighbour the rank of its row as its key. */
export function takeKeys(entry: usize, count: u32, ranks: usize): void {
  for (const end = entry + ENTRY * count; entry < end; entry += ENTRY)
    if (isTied(entry) || isTied(entry + ENTRY))
      store<i64>(entry, load<i64>(at<i64>(ranks, rowOf(entry))) ^ I64.MIN_VALUE);
}

/**
 * The same for rows that are the codes of a list of texts, less one. A key is seven bytes from `skipped` on, and then how many are
 * left, up to eight. True if a text goes on after those.
 */
export function takeTextKeys(entry: usize, count: u32, bytes: usize, offsets: usize, skipped: u32): bool {
  let goesOn = false;
  for (const end = entry + ENTRY * count; entry < end; entry += ENTRY) {
    if (!isTied(entry) && !isTied(entry + ENTRY)) continue;
    const code = rowOf(entry) + 1;
    const left = min(max((lengthOf(offsets, code) - skipped) as i32, 0), 8);
    const text = prefixOf(bytes + startOf(offsets, code) + (left === 0 ? 0 : skipped), min(left, 7));
    // JavaScript orders UTF-16, in which the characters that start with 0xee and 0xef come after those of four bytes.
    const areLate = i8x16.eq(v128.or(text, i8x16.splat(1)), i8x16.splat(0xef as i8));
    const ordered = i64x2.extract_lane(i8x16.add(text, v128.and(areLate, i8x16.splat(16))), 0);
    store<i64>(entry, (bswap(ordered) | left) ^ I64.MIN_VALUE);
    if (left === 8) goesOn = true;
  }
  return goesOn;
}

/** Writes the row of each of some entries. */
export function readRows(entry: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i++, entry += ENTRY) store<u32>(at<u32>(target, i), rowOf(entry));
}

/** Writes, for the row of each entry from `start` up to `end`, how many come strictly before it. `place` is that of the one before, and it gives the last. */
export function readPlaces(entries: usize, start: u32, end: u32, place: u32, places: usize): u32 {
  for (let i = start; i < end; i++) {
    const entry = entries + ENTRY * i;
    place = isTied(entry) ? place : i;
    store<u32>(at<u32>(places, rowOf(entry)), place);
  }
  return place;
}
