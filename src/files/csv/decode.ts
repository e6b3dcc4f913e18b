import type { DecodingMemory } from '../../columns/decoding-memory.js';
import type { Extent, Tiles } from '../../columns/extent.js';
import { Frame } from '../../columns/frame.js';
import { tileRowsFor } from '../../columns/tile-series.js';
import { BadCell, ColumnReader } from './column-reader.js';
import { csvFailure } from './errors.js';
import type { CsvRange } from './range.js';
import { RowScanner } from './row-scanner.js';

/** Decodes a range of a CSV file. */
export function* decodeCsv(extent: Extent, memory: DecodingMemory, firstLine: number): Tiles {
  const range = extent as CsvRange;
  const names = range.columns.map(({ name }) => name);
  const rows = new RowScanner(range, memory, tileRowsFor(names.length), firstLine);
  const readers = names.map((_, position) => new ColumnReader(range, position, memory, rows));
  const columns = readers.map(({ series }) => series);
  while (rows.next()) {
    let first: BadCell | undefined;
    for (const reader of readers) {
      try {
        reader.read();
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
        if (first === undefined || error.offset < first.offset) first = error;
      }
    }
    if (first !== undefined) throw csvFailure(range.file, rows.lineAt(first.offset), first.message, first.column);
    yield new Frame(rows.count, names, columns, true);
  }
  return rows.lines;
}
