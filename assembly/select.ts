import { at } from './lanes';

// Two constant tables in the first page, which the heap never hands out.
const SET_BITS: usize = 4096;
const ROW_NUMBERS: usize = 8192;
const TILE: u32 = 4096;

/** Writes the constant tables. Whoever makes a memory calls this once. */
export function prepareTables(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let entry = SET_BITS + byte * 16;
    for (let bits = byte; bits !== 0; bits &= bits - 1, entry += 2) store<u16>(entry, ctz(bits) as u16);
  }
  for (let i: u32 = 0; i < TILE; i++) store<u32>(at<u32>(ROW_NUMBERS, i), i);
}

/** The address of the I32 values 0, 1, 2 and so on, a tile of them. */
export function rowNumbers(): usize {
  return ROW_NUMBERS;
}

/** Lists, as u16, the positions whose mask byte is set, and returns how many there are. */
export function pickRows(mask: usize, count: u32, picked: usize): u32 {
  const eight = i16x8.splat(8);
  let base = i16x8.splat(0);
  let found: u32 = 0;
  // A table lookup for each eight rows leaves no branch for a random mask to mispredict.
  for (let i: u32 = 0; i < count; i += 16) {
    let bits = i8x16.bitmask(v128.load(mask + i)) as u32;
    if (count - i < 16) bits &= (1 << (count - i)) - 1;
    v128.store(at<u16>(picked, found), i16x8.add(base, v128.load((bits & 255) << 4, SET_BITS)));
    base = i16x8.add(base, eight);
    v128.store(at<u16>(picked, found + popcnt(bits & 255)), i16x8.add(base, v128.load((bits >> 8) << 4, SET_BITS)));
    base = i16x8.add(base, eight);
    found += popcnt(bits);
  }
  return found;
}

// @inline
function gatherAll<T>(source: usize, picked: usize, count: u32, target: usize): void {
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const from = at<u16>(picked, i);
    const to = at<T>(target, i);
    store<T>(to, load<T>(at<T>(source, load<u16>(from))));
    store<T>(to, load<T>(at<T>(source, load<u16>(from, 2))), sizeof<T>());
    store<T>(to, load<T>(at<T>(source, load<u16>(from, 4))), 2 * sizeof<T>());
    store<T>(to, load<T>(at<T>(source, load<u16>(from, 6))), 3 * sizeof<T>());
  }
  for (; i < count; i++) store<T>(at<T>(target, i), load<T>(at<T>(source, load<u16>(at<u16>(picked, i)))));
}

/** Packs the picked values of 1, 4 or 8 bytes side by side. */
export function gather(width: u32, source: usize, picked: usize, count: u32, target: usize): void {
  if (width === 8) gatherAll<u64>(source, picked, count, target);
  else if (width === 4) gatherAll<u32>(source, picked, count, target);
  else gatherAll<u8>(source, picked, count, target);
}
