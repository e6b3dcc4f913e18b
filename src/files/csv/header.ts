import { decodeUtf8, strictTextOf } from '../../columns/utf8.js';
import { failure, show } from '../../core/errors.js';
import { csvFailure, ENCODING_CURE } from './errors.js';
import { isValue } from './evidence.js';
import { CR, cellsBetween, LF, linesBefore, MOST_COLUMNS, separatorsOfRow } from './syntax.js';

/** How a file's table is written, and where it starts. */
export interface Header {
  readonly delimiter: number;
  readonly names: readonly string[];
  /** The offset of the first row after it. */
  readonly end: number;
}

/** The options that bear on it. */
export interface HeaderOptions {
  readonly header?: readonly string[] | undefined;
  readonly skip?: number | undefined;
  readonly delimiter?: string | undefined;
}

/** A row with content, near the start of a file. */
interface Row {
  readonly cells: readonly string[];
  /** The number of cells up to the last that is not empty. */
  readonly filled: number;
  readonly start: number;
  readonly end: number;
  readonly followsBlank: boolean;
}

/** A way to read the start of a file. */
interface Guess {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  /** The position of the header among them. */
  readonly top: number;
  readonly width: number;
  /** The share of the later rows that have its width. */
  readonly fit: number;
}

const JUDGED_ROWS = 64;

function firstRows(bytes: Uint8Array, start: number, delimiter: string): Row[] {
  const rows: Row[] = [];
  let followsBlank = false;
  for (let at = start; rows.length < JUDGED_ROWS && (rows.length < 4 || at - start < 2 ** 16); ) {
    const separators = separatorsOfRow(bytes, at, delimiter.charCodeAt(0));
    if (separators === undefined) break;
    const cells = cellsBetween(bytes, separators.slice(0, MOST_COLUMNS + 3));
    let filled = cells.length;
    while (cells[filled - 1] === '') filled--;
    const end = (separators.at(-1) as number) + 1;
    if (filled > 0) rows.push({ cells, filled, start: at, end, followsBlank });
    [at, followsBlank] = [end, filled === 0];
  }
  return rows;
}

/** A year may well be a name. */
const isNoName = (cell: string): boolean => !/^(19|20)\d\d$/.test(cell) && isValue(cell);

const hasValues = (row: Row | undefined): boolean => row?.cells.some(isNoName) === true;

/** The commonest number of cells in a row; the larger of two that are as common. */
function usualLength(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([a, timesA], [b, timesB]) => timesB - timesA || b - a)[0]?.[0] ?? 0;
}

/** The position of the header, after any titles. When in doubt it is the earlier row, as a wrong length is then an error. */
function headerPosition(rows: readonly Row[]): number {
  const length = usualLength(rows);
  const width = Math.max(...rows.map(({ cells, filled }) => (cells.length === length ? filled : 0)));
  const full = rows.findIndex(({ filled }) => filled >= width);
  const [row, next] = [rows[full] as Row, rows[full + 1]];
  // A title that happens to hold delimiters stands alone above a blank line.
  if (next?.followsBlank && next.filled >= width && !hasValues(next) && hasValues(rows[full + 2])) return full + 1;
  const before = rows.slice(0, full).map(({ filled }) => filled);
  const widest = Math.max(0, ...before);
  const isClearlyTitled = widest <= Math.max(1, width - 2) || row.followsBlank;
  const looksLikeNames = !hasValues(row) && (isClearlyTitled || hasValues(next));
  return full === 0 ||
    looksLikeNames ||
    (widest === 1 && width > 2 && row.cells.every(Boolean) && !isNoName(row.cells[0] as string))
    ? full
    : before.lastIndexOf(widest);
}

function guess(bytes: Uint8Array, start: number, delimiter: string, { header, skip }: HeaderOptions): Guess {
  const rows = firstRows(bytes, start, delimiter);
  const top = header || skip !== undefined || rows.length === 0 ? 0 : headerPosition(rows);
  const body = rows.slice(header ? 0 : top + 1);
  const cells = rows[top]?.cells.length ?? 0;
  // A last column with no name is there only if something is in it.
  const width =
    header?.length ?? Math.max(rows[top]?.filled ?? 0, ...body.map(({ filled }) => (filled <= cells ? filled : 0)));
  const fitting = body.filter((row) => row.cells.length >= width && row.filled <= width);
  return { delimiter, rows, top, width, fit: body.length === 0 ? 1 : fitting.length / body.length };
}

function bestGuess(bytes: Uint8Array, start: number, options: HeaderOptions): Guess {
  const guesses = ['\t', ';', ',', '|'].map((delimiter) => guess(bytes, start, delimiter, options));
  // Commas are also in numbers and in sentences, so they yield to a tab or a semicolon that fits as well.
  const rank = ({ delimiter }: Guess): number => Number(delimiter === ',' || delimiter === '|');
  const [best] = guesses
    .filter(({ width, rows, top }) => width > 1 && (rows[top]?.cells.length ?? 0) > 1)
    .sort((a, b) => b.fit - a.fit || a.top - b.top || rank(a) - rank(b) || b.width - a.width);
  const [, semicolon, comma] = guesses as [Guess, Guess, Guess];
  if (best !== undefined) return best;
  // One column. Its commas are then part of its cells, unless they are quoted as a comma's cells would be.
  return comma.fit < 1 && semicolon.rows.slice(1).every(({ cells }) => !cells[0]?.includes(',') || isValue(cells[0]))
    ? semicolon
    : comma;
}

function afterLine(bytes: Uint8Array, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
  return Math.min(bytes.length, at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1));
}

/** Finds the table in the first bytes of a file, which end with a line break if they are all. `undefined` if they have no whole row. */
export function findHeader(bytes: Uint8Array, options: HeaderOptions, file: string): Header | undefined {
  let start = 0;
  for (let line = 0; line < (options.skip ?? 0) && start < bytes.length; line++) start = afterLine(bytes, start);
  const firstEnd = afterLine(bytes, start);
  const [, stated] =
    /^"?sep=([^\r\n"])"?[ ,;\t]*[\r\n]/i.exec(decodeUtf8(bytes.subarray(start, Math.min(firstEnd, start + 99)))) ?? [];
  if (stated !== undefined) start = firstEnd;
  const given = options.delimiter ?? (stated !== undefined && stated < '\x80' ? stated : undefined);
  const { delimiter, rows, top, width } = given
    ? guess(bytes, start, given, options)
    : bestGuess(bytes, start, options);
  const row = rows[top];
  if (row === undefined) return undefined;
  if (width > MOST_COLUMNS)
    throw failure(
      RangeError,
      'LIMIT',
      `Cannot read ${file}. A table may have ${MOST_COLUMNS} columns, and this has more. Check the option delimiter.`,
    );
  if (options.header) return { delimiter: delimiter.charCodeAt(0), names: options.header, end: start };
  const names = row.cells.slice(0, width);
  const refuse = (message: string): Error => csvFailure(file, 1 + linesBefore(bytes, row.start), message);
  if (strictTextOf(bytes, row.start, row.end) === undefined)
    throw refuse(`The header ${show(names.join(delimiter))} is not UTF-8. ${ENCODING_CURE}`);
  if (options.skip === undefined && names.every(isNoName) && names.some((name, i) => name !== String(i)))
    throw refuse(
      `The first row, ${show(names.join(delimiter))}, holds values and no names. Give the names in the option header; or skip: 0 if these are the names.`,
    );
  return {
    delimiter: delimiter.charCodeAt(0),
    names: names.map((name, i) => name.trim() || `column${i + 1}`),
    end: row.end,
  };
}
