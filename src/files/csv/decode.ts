import { Frame } from '../../columns/frame.js';
import type { DecodingMemory } from '../../extents/decoding-memory.js';
import type { Extent, Place } from '../../extents/extent.js';
import { tileRowsFor } from '../../extents/tile-series.js';
import { csvFailure } from '../text/cell-errors.js';
import { linesInExcerpt } from '../text/excerpts.js';
import { LONGEST_ROW } from '../text/ranges.js';
import { ColumnReader } from './column-reader.js';
import { type BadCell, described, type Fault, faultError } from './faults.js';
import type { CsvRange } from './range.js';
import { RowScanner } from './row-scanner.js';

/** Decodes a range of a CSV file. */
export function* decodeCsv(
  extent: Extent,
  memory: DecodingMemory,
  { firstLine, onBadRow, spans }: Place,
): Generator<Frame, number, void> {
  const range = extent as CsvRange;
  if (range.refusal !== undefined) throw csvFailure(range.file, firstLine, range.refusal);
  const names = range.columns.map(({ name }) => name);
  const rows = new RowScanner(range, memory, tileRowsFor(names.length));
  const readers = names.map((_, position) => new ColumnReader(range, position, memory, rows));
  const columns = readers.map(({ series }) => series);
  const lineAt = (offset: number): number =>
    firstLine + (range.excerpt ? linesInExcerpt(range.bytes, range.excerpt, offset) : rows.linesBefore(offset));
  while (rows.next()) {
    const badCells = new Map<number, BadCell>();
    const note = (row: number, cell: BadCell): void => {
      if (cell.offset < (badCells.get(row)?.offset ?? Infinity)) badCells.set(row, cell);
    };
    if (rows.count > 0) for (const reader of readers) reader.read(note);
    const faults: Fault[] = rows.misshapen.map((start) => ({ start }));
    for (const [row, cell] of badCells) faults.push({ start: rows.startOf(row), cell });
    for (const fault of faults.sort((a, b) => a.start - b.start)) {
      const found = range.skipsBadRows ? described(range, fault) : undefined;
      if (found === undefined || (found.row.isUnclosed && range.bytes.length > LONGEST_ROW))
        throw faultError(range, fault, lineAt(fault.cell?.offset ?? fault.start));
      const reason = fault.cell ? `In column '${fault.cell.column}', ${found.reason}` : found.reason;
      onBadRow({ line: lineAt(fault.start), text: found.text, reason });
    }
    const left = [...badCells.keys()].sort((a, b) => a - b);
    if (left.length > 0) for (const series of columns) series.leaveOut(left);
    if (rows.count === left.length) continue;
    spans?.push(left.length === 0 ? rows.spans() : rows.spans().filter((_, i) => !badCells.has(Math.floor(i / 3))));
    yield new Frame(rows.count - left.length, names, columns, true);
  }
  return rows.linesBefore();
}
