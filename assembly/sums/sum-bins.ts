// Sums any doubles at all in a bin for each sign and exponent (after Neal's large superaccumulator).
// A bin is two u64, which hold 2^24 values: the sum of the low 40 bits of their mantissas, and the sum
// of the other 12 with a count from bit 38 up. The count stands for the implicit leading bits, so
// zeros and subnormals need no branch.
import { at } from '../lanes';
import { splat } from '../tables';

const BINS: u32 = 4096;

// @inline
function binOf(bins: usize, signAndExponent: u16): usize {
  return bins + ((signAndExponent as usize) & 0xfff0);
}

// @inline
function addToBin(bin: usize, parts: v128): void {
  v128.store(bin, i64x2.add(v128.load(bin), parts));
}

/** Adds each double to its bin. */
export function binTile(data: usize, count: u32, bins: usize): void {
  const lowBits = splat<i64>(((1 as i64) << 40) - 1);
  const highBits = splat<i64>(0xfff);
  const one = splat<i64>((1 as i64) << 38);
  for (let from = data, left = count as i32; left > 0; from += 16, left -= 2) {
    const first = binOf(bins, load<u16>(from, 6));
    const second = binOf(bins, load<u16>(from, 14));
    const x = v128.load(from);
    const lows = v128.and(x, lowBits);
    const highs = v128.or(v128.and(i64x2.shr_u(x, 40), highBits), one);
    addToBin(first, v128.shuffle<i64>(lows, highs, 0, 2));
    if (left > 1) addToBin(second, v128.shuffle<i64>(lows, highs, 1, 3));
  }
}

/** The first bin from `from` on that holds a value, or 4,096. */
export function nextBin(bins: usize, from: u32): u32 {
  while (from < BINS && load<u64>(at<v128>(bins, from), 8) === 0) from++;
  return from;
}
