import { allocateShared } from '../../columns/arena.js';
import { arenaAddressOf } from '../../columns/extent.js';
import { leaseCovering } from '../../columns/lease.js';
import { UINT8 } from '../../columns/storage.js';
import { arenaMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { tuning } from '../../workers/tuning.js';
import { fileKernels } from '../kernels.js';
import type { ByteStream } from './byte-stream.js';
import { afterLastRow, LF, LONGEST_ROW, QUOTE } from './syntax.js';

/** Room after a range, for the line break that a file's last row may lack and for what the kernels read past it. */
const SPARE = 8;

function lastQuoteIn(bytes: Uint8Array): number {
  const address = arenaAddressOf(bytes);
  if (address !== undefined) return fileKernels(arenaMachine() as Machine).findLastQuote(address, bytes.length);
  return bytes.lastIndexOf(QUOTE);
}

/** Frees the bytes that `readRows` gave. */
export function releaseRows(bytes: Uint8Array): void {
  leaseCovering(bytes)?.release();
}

/**
 * Reads about `size` bytes of whole rows into memory that workers read in place; `undefined` at the end. A row that
 * has no end, or none within the limit, is given as it is, for whoever decodes it to refuse with its line.
 */
export async function readRows(stream: ByteStream, size: number, delimiter: number): Promise<Uint8Array | undefined> {
  for (let wanted = size; ; wanted = Math.min(4 * wanted, LONGEST_ROW + 2)) {
    const room = allocateShared(UINT8, wanted + SPARE, false) as Uint8Array;
    let length = 0;
    try {
      const count = await stream.read(room.subarray(0, wanted));
      const bytes = room.subarray(0, count);
      if (count < wanted) {
        room[count] = LF;
        length = count === 0 || bytes.at(-1) === LF ? count : count + 1;
        return length === 0 ? undefined : room.subarray(0, length);
      }
      length = afterLastRow(bytes, lastQuoteIn(bytes), delimiter) || (count > LONGEST_ROW ? count : 0);
      stream.unread(bytes.slice(length));
      if (length > 0) return room.subarray(0, length);
    } finally {
      if (length === 0) releaseRows(room);
    }
  }
}

/** How many bytes to give a worker next: few at first, so that all soon have work, and few near the end, so that they end together. */
export function rangeSize({ position, length = Infinity }: ByteStream, threads: number): number {
  const most = Math.max(2 ** 20, Math.min(2 ** 25 / threads, position / 2, (length - position) / (2 * threads)));
  return Math.ceil(Math.min(tuning.rangeBytes, most, Math.max(2 ** 12, length - position + 1)));
}
