// Constant tables in the first page, which the heap never hands out.

const BYTES: usize = 1024;
/** For each byte, the positions of its set bits, as eight u16. */
export const SET_BITS: usize = 4096;

/** Sixteen bytes of ones and sixteen of zeros, so that a load from 16 - n on keeps the first n bytes of a vector. */
export const PREFIX_MASKS: usize = 2048;

/** The zeros of that table. */
export const ZEROS: usize = PREFIX_MASKS + 16;

/** The doubles from 1e0 to 1e22, which are all exact. */
export const POWERS_OF_TEN: usize = 3072;

/** For each number of zeros up to 15, the CRC-32 remainder of each byte that so many follow. */
export const CRC_TABLES: usize = 8192;

/** Writes the constant tables. Whoever makes a memory calls this once. */
export function prepareTables(): void {
  memory.fill(PREFIX_MASKS, 0xff, 16);
  for (let exponent: u32 = 0, power: f64 = 1; exponent <= 22; exponent++, power *= 10)
    store<f64>(8 * exponent, power, POWERS_OF_TEN);
  for (let byte: u32 = 0; byte < 256; byte++) {
    store<u8>(byte, byte as u8, BYTES);
    for (let zeros: u32 = 0, remainder = byte; zeros < 16; zeros++) {
      for (let bit = 0; bit < 8; bit++) remainder = (remainder >> 1) ^ ((remainder & 1) * 0xedb88320);
      store<u32>(1024 * zeros + 4 * byte, remainder, CRC_TABLES);
    }
    let entry = SET_BITS + byte * 16;
    for (let bits = byte; bits !== 0; bits &= bits - 1, entry += 2) store<u16>(entry, ctz(bits) as u16);
  }
}

/**
 * The same vector, for a loop to keep in a register. V8 may compute a constant anew in every turn,
 * but never moves a load, so one byte is read back from a table.
 */
// @inline
export function pinned(v: v128): v128 {
  return v128.load8_lane(i8x16.extract_lane_u(v, 0), v, 0, BYTES);
}

/** A vector of `x` in every lane, pinned. */
// @inline
export function splat<T>(x: T): v128 {
  return pinned(v128.splat<T>(x));
}
