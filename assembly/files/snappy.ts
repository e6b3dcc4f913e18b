// Snappy's raw format: a length, and then elements that are each some literal bytes or a copy of earlier output.
// Every length and offset is checked, as the output lies among other jobs' memory. It may write 16 bytes past the end.

/** Copies forwards, from at least `length` or 16 bytes back. */
// @inline
function copyVectors(from: usize, to: usize, length: u32): void {
  v128.store(to, v128.load(from));
  for (let done: u32 = 16; done < length; done += 16) v128.store(to + done, v128.load(from + done));
}

/** Repeats the `offset` bytes before `to`. */
// @inline
function repeat(to: usize, offset: u32, length: u32): void {
  const from = to - offset;
  const end = to + length;
  // Each turn doubles the stretch that is right.
  for (; to - from < 16 && to < end; to += to - from) v128.store(to, v128.load(from));
  if (to < end) copyVectors(from, to, (end - to) as u32);
}

/** Far from both ends, an element of up to so many bytes needs no check of its length. */
const MARGIN: u32 = 64;

/**
 * Goes on for as long as elements are ordinary, and both positions are within their limits. It gives those as the halves of its result.
 * Its loop has few variables, so V8 spills no register. One with no branch was slower.
 */
function inflateOrdinary(next: usize, nextLimit: usize, first: usize, to: usize, toLimit: usize): u64 {
  while ((((nextLimit - next) | (toLimit - to)) as i32) >= 0) {
    const tag = load<u8>(next) as u32;
    let length = (tag >> 2) + 1;
    let from = next + 1;
    if ((tag & 3) === 0) {
      if (length > 60) break;
      next = from + length;
    } else {
      let offset = load<u16>(from) as u32;
      let after = next + 3;
      if (tag & 1) {
        if (tag & 2) break;
        length = ((tag >> 2) & 7) + 4;
        offset = ((tag >> 5) << 8) | (offset & 0xff);
        after--;
      }
      from = to - offset;
      if ((((from - first) | (offset - length)) as i32) < 0) break;
      next = after;
    }
    v128.store(to, v128.load(from));
    if (length > 16) {
      v128.store(to, v128.load(from, 16), 16);
      v128.store(to, v128.load(from, 32), 32);
      v128.store(to, v128.load(from, 48), 48);
    }
    to += length;
  }
  return (next as u64) | ((to as u64) << 32);
}

/** Decompresses the bytes from `next` up to `end`. False unless they are valid, and stand for exactly `size` bytes. */
export function inflateSnappy(next: usize, end: usize, first: usize, size: u32): bool {
  let stated: u64 = 0;
  for (let shift: u64 = 0, byte: u8 = 128; byte >= 128; shift += 7) {
    if (next >= end || shift > 28) return false;
    byte = load<u8>(next++);
    stated |= ((byte & 127) as u64) << shift;
  }
  if (stated !== (size as u64)) return false;
  const last = first + size;
  let to = first;
  while (next < end) {
    if (min(end - next, last - to) > MARGIN) {
      const reached = inflateOrdinary(next, end - MARGIN, first, to, last - MARGIN);
      next = reached as usize;
      to = (reached >> 32) as usize;
    }
    const tag = load<u8>(next) as u32;
    const trailer = load<u32>(next, 1);
    let length = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      next++;
      if (length > 60) {
        next += length - 60;
        length = (trailer & (u32.MAX_VALUE >> (8 * (64 - length)))) + 1;
        if (length === 0 || next > end) return false;
      }
      if (length > end - next || length > last - to) return false;
      copyVectors(next, to, length);
      next += length;
    } else {
      let offset = trailer & 0xffff;
      next += 3;
      if ((tag & 3) === 1) {
        length = ((tag >> 2) & 7) + 4;
        offset = ((tag >> 5) << 8) | (trailer & 0xff);
        next--;
      } else if ((tag & 3) === 3) {
        offset = trailer;
        next += 2;
      }
      if (offset - 1 >= to - first || length > last - to || next > end) return false;
      if (offset >= length) copyVectors(to - offset, to, length);
      else repeat(to, offset, length);
    }
    to += length;
  }
  return to === last;
}
