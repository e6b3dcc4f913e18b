// WASM has no prefetch. A loop that does nothing but load keeps far more cache misses in flight than
// one that has work waiting on each, so large tables are touched for a block of rows before they are used.
import { at } from '../lanes';

/** Tables up to this many bytes stay in the cache. */
export const CACHED_BYTES: u32 = 1 << 21;

/** Touches slot `index >> shift` for each of some indices, less a few at the end. */
// @inline
export function readAhead(slots: usize, slotBytes: u32, indices: usize, shift: u32, count: u32): void {
  let bits: u32 = 0;
  for (const end = at<u32>(indices, count & ~3); indices < end; indices += 16) {
    bits |= load<u32>(slots + slotBytes * (load<u32>(indices) >> shift));
    bits |= load<u32>(slots + slotBytes * (load<u32>(indices, 4) >> shift));
    bits |= load<u32>(slots + slotBytes * (load<u32>(indices, 8) >> shift));
    bits |= load<u32>(slots + slotBytes * (load<u32>(indices, 12) >> shift));
  }
  // V8 drops a load whose value is not used. Nothing reads address 0.
  if (bits === 0x9e3779b1) store<u32>(0, bits);
}
