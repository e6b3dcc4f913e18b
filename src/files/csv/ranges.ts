import { allocateShared } from '../../columns/arena.js';
import { arenaAddressOf } from '../../columns/extent.js';
import { leaseCovering } from '../../columns/lease.js';
import { UINT8 } from '../../columns/storage.js';
import type { ScanRequest } from '../../run/files/reader.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { arenaMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { tuning } from '../../workers/tuning.js';
import type { ByteStream } from '../text/byte-stream.js';
import type { CsvRange } from './range.js';
import type { Dialect } from './syntax.js';
import { afterLastRow, afterLine, isComment, LF, LONGEST_ROW, NO_BYTE, separatorsOfRow } from './syntax.js';

/** Room after a range, for the line break that a file's last row may lack and for what the kernels read past it. */
const SPARE = 8;

/** An offset after which no quote opens a cell or closes one, or -1. */
export function lastQuoteIn(bytes: Uint8Array, { quote, escape: escaper }: Dialect): number {
  const address = arenaAddressOf(bytes);
  if (quote === NO_BYTE) return -1;
  if (address === undefined) return bytes.lastIndexOf(quote);
  return fileKernels(arenaMachine() as Machine).findLastQuote(address, bytes.length, quote, escaper);
}

/** Frees the bytes that `readRows` gave. */
export function releaseRows(bytes: Uint8Array): void {
  leaseCovering(bytes)?.release();
}

/**
 * Reads about `size` bytes of whole rows into memory that workers read in place; `undefined` at the end. A row that
 * has no end, or none within the limit, is given as it is, for whoever decodes it to refuse with its line.
 * Where bad rows are skipped, that is its first line alone.
 */
export async function readRows(
  stream: ByteStream,
  size: number,
  { dialect, skipsBadRows }: Pick<CsvRange, 'dialect' | 'skipsBadRows'>,
): Promise<Uint8Array | undefined> {
  for (let wanted = size; ; wanted = Math.min(4 * wanted, LONGEST_ROW + 2)) {
    const room = allocateShared(UINT8, wanted + SPARE, false) as Uint8Array;
    let length = 0;
    try {
      const count = await stream.read(room.subarray(0, wanted));
      const bytes = room.subarray(0, count);
      if (count < wanted) {
        room[count] = LF;
        length = count === 0 || bytes.at(-1) === LF ? count : count + 1;
        if (
          skipsBadRows &&
          wanted > size &&
          !isComment(bytes, 0, dialect) &&
          !separatorsOfRow(room.subarray(0, length), 0, dialect)
        ) {
          length = afterLine(room.subarray(0, length), 0);
          stream.unread(bytes.slice(length));
        }
        return length === 0 ? undefined : room.subarray(0, length);
      }
      length = afterLastRow(bytes, lastQuoteIn(bytes, dialect), dialect);
      if (length === 0 && count > LONGEST_ROW) length = skipsBadRows ? afterLine(bytes, 0) : count;
      stream.unread(bytes.slice(length));
      if (length > 0) return room.subarray(0, length);
    } finally {
      if (length === 0) releaseRows(room);
    }
  }
}

/**
 * How many bytes to give a worker next: few at first, so that all soon have work, and few near the end, so that they end together.
 * Each range costs a message, a compiled job and a merge, so ranges are long where that takes little memory and delays no progress.
 */
export function rangeSize(stream: ByteStream, { threads, foldsOnWorkers }: ScanRequest): number {
  const { position, isDerived, hasEnded, input } = stream;
  const length = (isDerived && !hasEnded ? undefined : stream.length) ?? Infinity;
  const most = Math.max(2 ** 20, Math.min(2 ** 25 / threads, position / 2, (length - position) / (2 * threads)));
  const usual = (foldsOnWorkers?.() && input.reopening !== 'download' ? 4 : 1) * tuning.rangeBytes;
  return Math.ceil(Math.min(usual, most, Math.max(2 ** 12, length - position + 1)));
}
