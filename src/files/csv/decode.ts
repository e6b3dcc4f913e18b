import type { DecodingMemory } from '../../columns/decoding-memory.js';
import type { Extent, Place, Tiles } from '../../columns/extent.js';
import { Frame } from '../../columns/frame.js';
import { tileRowsFor } from '../../columns/tile-series.js';
import { ColumnReader } from './column-reader.js';
import { csvFailure } from './errors.js';
import type { BadCell, Fault } from './faults.js';
import { described, faultError } from './faults.js';
import type { CsvRange } from './range.js';
import { RowScanner } from './row-scanner.js';
import { LONGEST_ROW } from './syntax.js';

/** Decodes a range of a CSV file. */
export function* decodeCsv(extent: Extent, memory: DecodingMemory, { firstLine, onBadRow }: Place): Tiles {
  const range = extent as CsvRange;
  if (range.refusal !== undefined) throw csvFailure(range.file, firstLine, range.refusal);
  const names = range.columns.map(({ name }) => name);
  const rows = new RowScanner(range, memory, tileRowsFor(names.length));
  const readers = names.map((_, position) => new ColumnReader(range, position, memory, rows));
  const columns = readers.map(({ series }) => series);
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
        throw faultError(range, fault, firstLine + rows.linesBefore(fault.cell?.offset ?? fault.start));
      const reason = fault.cell ? `In column '${fault.cell.column}', ${found.reason}` : found.reason;
      onBadRow({ line: firstLine + rows.linesBefore(fault.start), text: found.text, reason });
    }
    const left = [...badCells.keys()].sort((a, b) => a - b);
    if (left.length > 0) for (const series of columns) series.leaveOut(left);
    if (rows.count > left.length) yield new Frame(rows.count - left.length, names, columns, true);
  }
  return rows.linesBefore();
}
