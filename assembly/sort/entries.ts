// A sort moves entries: a key, which orders as a signed integer, and then the number of its row.

/** The size of an entry. */
export const ENTRY: u32 = 12;

/** Set beside an entry's row while it ties with the entry before in every key so far. Only such runs are sorted by the next key. */
export const TIED: u32 = 1 << 31;

/** The number of an entry's row. */
// @inline
export function rowOf(entry: usize): u32 {
  return load<u32>(entry, 8) & ~TIED;
}

/** Whether an entry ties with the one before. */
// @inline
export function isTied(entry: usize): bool {
  return load<i32>(entry, 8) < 0;
}
