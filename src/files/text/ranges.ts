// A file of text is cut into ranges of whole rows, in memory that workers read in place.

import { allocateShared } from '../../memory/arena.js';
import { leaseCovering } from '../../memory/lease.js';
import { UINT8 } from '../../memory/storage.js';
import { tuning } from '../../workers/tuning.js';
import type { ByteStream } from './byte-stream.js';
import { LF } from './lines.js';

/** The most bytes that a row may have. */
export const LONGEST_ROW: number = 2 ** 24;

/** Room after a range, for the line break that a file's last row may lack and for what the kernels read past it. */
const SPARE = 24;

/** How many of some bytes, which start with a row, a format takes as a range. */
export interface RowEnds {
  /** The bytes up to the end of the last whole row; 0 if there is none. */
  ofSome(bytes: Uint8Array): number;
  /** How many to take of a row past the length limit, for the decoder to refuse. A line break has been added after them. */
  ofOverlong(bytes: Uint8Array): number;
  /** How many to take of the rest of a file, in which an earlier read has found no whole row. By default all. */
  ofUnended?(bytes: Uint8Array): number;
}

/** Frees the bytes that `readRange` gave. */
export function releaseRange(bytes: Uint8Array): void {
  leaseCovering(bytes)?.release();
}

/** Reads about `size` bytes of whole rows; `undefined` at the end. Whoever gets them releases them. */
export async function readRange(stream: ByteStream, size: number, ends: RowEnds): Promise<Uint8Array | undefined> {
  for (let wanted = size; ; wanted = Math.min(4 * wanted, LONGEST_ROW + 2)) {
    const room = allocateShared(UINT8, wanted + SPARE, false) as Uint8Array;
    let length = 0;
    try {
      const count = await stream.read(room.subarray(0, wanted));
      if (count === 0) return undefined;
      room[count] = LF;
      const ended = room.subarray(0, room[count - 1] === LF ? count : count + 1);
      if (count < wanted) length = (wanted > size && ends.ofUnended?.(ended)) || ended.length;
      else length = ends.ofSome(room.subarray(0, count)) || (count > LONGEST_ROW ? ends.ofOverlong(ended) : 0);
      stream.unread(room.slice(length, Math.max(length, count)));
      if (length > 0) return room.subarray(0, length);
    } finally {
      if (length === 0) releaseRange(room);
    }
  }
}

/** How many bytes to read next: few at first, so that all workers soon have some, and few near the end, so that they end together. */
export function rangeSize({ position, isDerived, hasEnded, length = Infinity }: ByteStream, threads: number): number {
  const left = isDerived && !hasEnded ? Infinity : length - position;
  const most = Math.max(2 ** 20, Math.min(2 ** 25 / threads, position / 2, left / (2 * threads)));
  return Math.ceil(Math.min(tuning.rangeBytes, most, Math.max(2 ** 12, left + 1)));
}
