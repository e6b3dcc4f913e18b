import { at } from '../lanes';
import { SET_BITS, splat } from '../tables';

/** Writes the I32 values from `first` up. Unlike other kernels it takes any number of rows. */
export function countUp(first: u32, count: u32, target: usize): void {
  const four = splat<i32>(4);
  for (
    let i: u32 = 0, numbers = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
    i < count;
    i += 4, numbers = i32x4.add(numbers, four)
  )
    v128.store(at<i32>(target, i), numbers);
}

/** Lists, as u16, the positions whose mask byte is set, and returns how many there are. */
export function pickRows(mask: usize, count: u32, picked: usize): u32 {
  const eight = splat<i16>(8);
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

/** Looks each 32-bit value up in a table of others. */
export function lookUpWords(data: usize, count: u32, table: usize, target: usize): void {
  for (let i: u32 = 0; i < count; i++)
    store<u32>(at<u32>(target, i), load<u32>(at<u32>(table, load<u32>(at<u32>(data, i)))));
}
