import { splat } from '../tables';

/**
 * For each byte in `levels`, writes a mask byte and a double: 1 from `least` up; and else what `Number` makes of the missing value, which is
 * `null` at `ofNull` and `undefined` otherwise. Gives whether any is missing.
 */
export function markPresence(levels: usize, count: u32, least: u32, ofNull: u32, values: usize, mask: usize): bool {
  const enough = splat<u8>(least as u8);
  const nulls = splat<u8>(ofNull as u8);
  const one = splat<f64>(1);
  const notANumber = splat<f64>(NaN);
  let missing = 0;
  for (let row: u32 = 0; row < count; row += 16) {
    const found = v128.load(levels + row);
    const areThere = i8x16.ge_u(found, enough);
    const areKnown = v128.or(areThere, i8x16.eq(found, nulls));
    const gaps = ~i8x16.bitmask(areThere) & ((1 << min(16, count - row)) - 1);
    v128.store(mask + row, areThere);
    missing |= gaps;
    let pair = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
    for (let to = values + 8 * row, end = to + 128; to < end; to += 16) {
      if (gaps === 0) v128.store(to, one);
      else {
        const ones = v128.and(one, i8x16.swizzle(areThere, pair));
        v128.store(to, v128.or(ones, v128.andnot(notANumber, i8x16.swizzle(areKnown, pair))));
        pair = i8x16.add(pair, i8x16.splat(2));
      }
    }
  }
  return missing !== 0;
}
