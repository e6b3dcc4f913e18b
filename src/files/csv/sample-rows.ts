import { afterLine, CR } from '../text/lines.js';
import { contentOf, type Dialect, isComment, MOST_COLUMNS, separatorsOfRow, writtenBetween } from './syntax.js';

/** A row with content, as the rules that recognise a table see it. */
export interface Row {
  /** A cell that is badly quoted is given as it is written. */
  readonly cells: readonly string[];
  readonly written: readonly string[];
  /** The number of cells up to the last that is not empty. */
  readonly filled: number;
  readonly start: number;
  readonly end: number;
  readonly followsBlank: boolean;
  readonly isBadlyQuoted: boolean;
  /** Whether it is a line whose quote is never closed. */
  readonly isUnclosed: boolean;
}

/** The rows with content from `start` on. A line whose quote is never closed counts as one, if `isAll`, and else ends them. */
export function* rowsFrom(bytes: Uint8Array, start: number, dialect: Dialect, isAll = false): Generator<Row, void> {
  for (let at = start, followsBlank = false; at < bytes.length; ) {
    if (isComment(bytes, at, dialect)) {
      at = afterLine(bytes, at);
      continue;
    }
    const closed = separatorsOfRow(bytes, at, dialect);
    const separators = closed ?? (isAll ? [at - 1, afterLine(bytes, at) - 1] : undefined);
    if (separators === undefined) return;
    const written = writtenBetween(bytes, separators.slice(0, MOST_COLUMNS + 3));
    const contents = written.map((cell) => contentOf(cell, dialect));
    const cells = contents.map((content, i) => content ?? (written[i] as string));
    let filled = cells.length;
    while (cells[filled - 1] === '') filled--;
    const end = (separators.at(-1) as number) + 1;
    const isUnclosed = closed === undefined;
    const isBadlyQuoted = isUnclosed || contents.includes(undefined);
    if (filled > 0) yield { cells, written, filled, start: at, end, followsBlank, isBadlyQuoted, isUnclosed };
    [at, followsBlank] = [end, filled === 0];
  }
}

const SAMPLED_ROWS = 64;

/** Enough of the rows from `start` on to judge a table by. */
export function sampleFrom(bytes: Uint8Array, start: number, dialect: Dialect, isAll = false): Row[] {
  const rows: Row[] = [];
  for (const row of rowsFrom(bytes, start, dialect, isAll))
    if (rows.push(row) === SAMPLED_ROWS || (rows.length >= 4 && row.end - start >= 2 ** 16)) break;
  return rows;
}

/** Whether a row has the length of a table's. Empty cells past the last column do not count. */
export function hasWidth({ cells, filled }: Row, width: number): boolean {
  return cells.length >= width && filled <= width;
}

/** What the first rows of a table are like. A cure goes by these, so that it is the same however the file is cut. */
export interface Habits {
  readonly quotesCells: boolean;
  /** Whether its first line ends in a carriage return alone. */
  readonly endsLinesInCr: boolean;
  /** The fewest cells in a row, the most that are filled, and the fewest that most rows fill. */
  readonly shortest: number;
  readonly widest: number;
  readonly usual: number;
}

/** The habits of a table with this header, if any, and these rows. */
export function habitsOf(header: Row | undefined, rows: readonly Row[], bytes?: Uint8Array): Habits {
  const isQuoted = (row: Row | undefined): boolean =>
    row?.isBadlyQuoted === false && row.written.some((cell) => /^\s*"[^\n\r]*"\s*$/.test(cell));
  const filled = rows.map((row) => row.filled).sort((a, b) => a - b);
  return {
    quotesCells: [header, ...rows].some(isQuoted),
    endsLinesInCr: bytes?.[(header?.end ?? 0) - 1] === CR,
    shortest: Math.min(...rows.map(({ cells }) => cells.length)),
    widest: filled.at(-1) ?? 0,
    usual: filled[(filled.length - 1) >> 1] ?? 0,
  };
}
