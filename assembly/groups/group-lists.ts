// Groups whose states differ in size each have a list in one pool. A list that outgrows its room moves
// to the pool's end. src/steps/groups/group-lists.ts grows the pool, and calls the kernel again.

@unmanaged
export class List {
  /** Its offset in the pool. */
  start: u32;
  size: u32;
  capacity: u32;
}

@unmanaged
export class Pool {
  base: usize;
  used: u32;
  room: u32;
  /** Where to go on within the list of another thread that is being merged. */
  cursor: u32;
  /** The bytes that a kernel stopped for want of. */
  wanted: f64;

  /** Gives a list new, zeroed room for `capacity` items, unless the pool must grow first. */
  move(list: List, capacity: u32, itemBytes: u32): bool {
    const bytes = (capacity as u64) * itemBytes;
    if (bytes > ((this.room - this.used) as u64)) {
      this.wanted = bytes as f64;
      return false;
    }
    list.start = this.used;
    list.capacity = capacity;
    this.used += bytes as u32;
    return true;
  }
}

/** A kernel that merges lists returns after about this many items, so that its caller can pause. */
export const MERGED_AT_ONCE: u32 = 8192;
