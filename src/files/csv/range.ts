import type { ColumnType, Extent } from '../../columns/extent.js';
import { FLOAT64, INT32, INT64, UINT64 } from '../../columns/storage.js';
import type { CellFormat, CellRules } from './cells.js';

/** One of the columns that are read. */
export interface RangeColumn {
  /** Its position in the rows, or -1 if only other files have it. */
  readonly index: number;
  readonly format: CellFormat;
}

/** Whole rows of a CSV file. Its bytes end with a line break. */
export interface CsvRange extends Extent, CellRules {
  readonly file: string;
  readonly delimiter: number;
  /** How many cells a row has. */
  readonly width: number;
  /** One for each of its `columns`. */
  readonly cells: readonly RangeColumn[];
}

/** The column that cells of some format make. */
export function columnTypeOf(name: string, { type, isUnsigned }: CellFormat): ColumnType {
  if (type === 'string' || type === 'boolean') return { name, storage: INT32.name, nullable: false, isCoded: true };
  const storage = type !== 'bigint' ? FLOAT64 : isUnsigned ? UINT64 : INT64;
  return { name, storage: storage.name, nullable: true, dates: type === 'date' };
}
