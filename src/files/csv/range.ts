import type { Extent } from '../../extents/extent.js';
import type { CellFormat, CellRules } from '../text/cells.js';
import type { Habits } from './sample-rows.js';
import type { Dialect } from './syntax.js';

/** One of the columns that are read. */
export interface RangeColumn {
  /** Its position in the rows, or -1 if only other files have it. */
  readonly index: number;
  readonly format: CellFormat;
}

/** Some last rows of a file that may be no part of its table. */
export interface Trailer {
  readonly start: number;
  /** The `skipFooter` that leaves them out. */
  readonly skipFooter: number;
}

/** Whole rows of a CSV file. Its bytes end with a line break. */
export interface CsvRange extends Extent, CellRules {
  readonly file: string;
  readonly dialect: Dialect;
  /** The names of all the file's columns, and how many empty cells follow them in the header. */
  readonly names: readonly string[];
  readonly spare: number;
  readonly habits: Habits;
  /** Whether the row before its first ends in a carriage return alone. */
  readonly followsCr?: boolean;
  /** How many lines of the file are above its first row. */
  readonly linesAbove: number;
  readonly fills: boolean;
  readonly skipsBadRows: boolean;
  /** Given where the table ends in notes. Their offset may lie outside the range. */
  readonly notes?: Trailer | undefined;
  /** Given where its rows were picked from a longer range: their spans, with the lines that were before each there. */
  readonly excerpt?: Uint32Array;
  /** Given in place of rows: why the file cannot be read from this line on. */
  readonly refusal?: string;
  /** One for each of its `columns`. */
  readonly cells: readonly RangeColumn[];
}
