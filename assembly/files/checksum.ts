import { CRC_TABLES } from '../tables';

/** What four bytes add to a CRC that `after` more follow in their block of sixteen. */
// @inline
function share(word: u32, after: usize): u32 {
  const table = CRC_TABLES + 1024 * after;
  return (
    load<u32>(table + 3072 + 4 * (word & 255)) ^
    load<u32>(table + 2048 + 4 * ((word >> 8) & 255)) ^
    load<u32>(table + 1024 + 4 * ((word >> 16) & 255)) ^
    load<u32>(table + 4 * (word >> 24))
  );
}

/** The CRC-32 of any number of bytes. WASM has no carry-less product, so sixteen tables take sixteen bytes a turn. */
export function crc32(bytes: usize, length: u32): u32 {
  let crc: u32 = 0xffffffff;
  for (; length >= 16; length -= 16, bytes += 16) {
    const later = share(load<u32>(bytes, 4), 8) ^ share(load<u32>(bytes, 8), 4) ^ share(load<u32>(bytes, 12), 0);
    crc = share(load<u32>(bytes) ^ crc, 12) ^ later;
  }
  for (; length > 0; length--, bytes++) crc = (crc >> 8) ^ load<u32>(CRC_TABLES + 4 * ((crc ^ load<u8>(bytes)) & 255));
  return ~crc;
}
