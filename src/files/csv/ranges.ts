import { arenaAddressOf } from '../../extents/extent.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { arenaMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { afterLine } from '../text/lines.js';
import type { RowEnds } from '../text/ranges.js';
import type { CsvRange } from './range.js';
import { afterLastRow, type Dialect, isComment, NO_BYTE, separatorsOfRow } from './syntax.js';

/** An offset after which no quote opens a cell or closes one, or -1. */
export function lastQuoteIn(bytes: Uint8Array, { quote, escape: escaper }: Dialect): number {
  const address = arenaAddressOf(bytes);
  if (quote === NO_BYTE) return -1;
  if (address === undefined) return bytes.lastIndexOf(quote);
  return fileKernels(arenaMachine() as Machine).findLastQuote(address, bytes.length, quote, escaper);
}

/** Where the ranges of a CSV file end. Where bad rows are skipped, a row that has no end is its first line alone. */
export function rowEndsOf({ dialect, skipsBadRows }: Pick<CsvRange, 'dialect' | 'skipsBadRows'>): RowEnds {
  const isUnclosed = (bytes: Uint8Array): boolean =>
    !isComment(bytes, 0, dialect) && !separatorsOfRow(bytes, 0, dialect);
  return {
    ofSome: (bytes) => afterLastRow(bytes, lastQuoteIn(bytes, dialect), dialect),
    ofOverlong: (bytes) => (skipsBadRows ? afterLine(bytes, 0) : bytes.length),
    ofUnended: (bytes) => (skipsBadRows && isUnclosed(bytes) ? afterLine(bytes, 0) : bytes.length),
  };
}
