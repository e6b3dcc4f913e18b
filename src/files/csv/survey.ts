import { DecodingMemory } from '../../extents/decoding-memory.js';
import { machineFor } from '../../extents/extent.js';
import { tileRowsFor } from '../../extents/tile-series.js';
import { strictTextOf } from '../../text/utf8.js';
import { type CellFormat, columnTypeOf } from '../text/cells.js';
import type { Evidence } from '../text/evidence.js';
import { ColumnReader } from './column-reader.js';
import type { CsvRange } from './range.js';
import { RowScanner } from './row-scanner.js';
import { contentOf } from './syntax.js';

/** A column whose cells are to be looked at. */
export interface Surveyed {
  readonly index: number;
  readonly evidence: Evidence;
  /** The kernels pass over the cells that are plainly of this format. Without it, every cell is looked at. */
  readonly format: CellFormat | undefined;
}

/** Shows the cells of a range to the evidence of their columns, and gives its lines. */
export function survey(
  rangeOf: Omit<CsvRange, 'columns' | 'cells'>,
  surveyed: readonly Surveyed[],
  firstLine: number,
): number {
  const cells = surveyed.map(({ index, format = { type: undefined } }) => ({
    index,
    format: format.type === 'boolean' ? { type: undefined } : format,
  }));
  const range = { ...rangeOf, cells, columns: cells.map(({ format }) => columnTypeOf('', format)) };
  const { bytes, file, dialect, notes } = range;
  const memory = new DecodingMemory(machineFor(bytes), bytes);
  try {
    const rows = new RowScanner(range, memory, tileRowsFor(cells.length));
    const readers = cells.map((_, position) => new ColumnReader(range, position, memory, rows));
    // The decoder will refuse a misshapen row in its turn, after any error in the rows before.
    while ((range.skipsBadRows || rows.misshapen.length === 0) && rows.next()) {
      if (rows.count === 0) continue;
      for (const [position, { evidence, format }] of surveyed.entries()) {
        let last: string | undefined;
        for (const row of readers[position]?.readPlainCells() ?? []) {
          if (evidence.isText && format !== undefined) break;
          const start = rows.starts.values[row] as number;
          const written = strictTextOf(bytes, start, rows.ends.values[row] as number) ?? '\ufffd';
          if (written === last && format !== undefined) continue;
          last = written;
          evidence.see(contentOf(written, dialect) ?? written, (cell) => ({
            cell,
            file,
            line: firstLine + rows.linesBefore(start),
            skipFooter: notes !== undefined && start >= notes.start ? notes.skipFooter : undefined,
          }));
        }
      }
    }
    return rows.linesBefore();
  } finally {
    memory.free();
  }
}
