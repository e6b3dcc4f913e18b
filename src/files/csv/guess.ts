import { decodeUtf8 } from '../../text/utf8.js';
import { isValue } from '../text/cells.js';
import { afterLine } from '../text/lines.js';
import { hasWidth, type Row, sampleFrom } from './sample-rows.js';
import { type Dialect, NO_BYTE, QUOTE } from './syntax.js';
import { isMarkedHeader, type Top, topOf, usualShape } from './table-rules.js';

/** The options that bear on where a table starts, and on how it is written. */
export interface HeaderOptions {
  readonly header?: readonly string[] | boolean | undefined;
  readonly skip?: number | undefined;
  readonly delimiter?: string | undefined;
  readonly quote?: string | null | undefined;
  readonly escape?: string | undefined;
  readonly comment?: string | undefined;
  readonly fill?: boolean | undefined;
  readonly skipFooter?: number | undefined;
  readonly onBadRow?: unknown;
}

/** A way to read the start of a file. */
export interface Guess extends Top {
  readonly dialect: Dialect;
  readonly rows: readonly Row[];
  readonly width: number;
  /** The share of the later rows that have its width. */
  readonly fit: number;
}

const HASH = 35;

/** The dialect that some options state, with this delimiter. */
export function dialectOf(delimiter: string, { quote: given, escape: escaper, comment }: HeaderOptions): Dialect {
  const quote = given === null ? NO_BYTE : (given?.charCodeAt(0) ?? QUOTE);
  return {
    delimiter: delimiter.charCodeAt(0),
    quote,
    escape: escaper === undefined || escaper.charCodeAt(0) === quote ? NO_BYTE : escaper.charCodeAt(0),
    comment: [...new TextEncoder().encode(comment)],
  };
}

/** Whether the file has a row of names. */
export const hasNames = ({ header }: HeaderOptions): boolean => header === undefined || header === true;
/** Whether it is left to the reader to find the header. */
export const isSearched = (options: HeaderOptions): boolean => hasNames(options) && options.skip === undefined;

function guess(bytes: Uint8Array, start: number, delimiter: string, options: HeaderOptions): Guess {
  const { header, fill } = options;
  const dialect = dialectOf(delimiter, options);
  const rows = sampleFrom(bytes, start, dialect);
  const { top, rival }: Top = isSearched(options) && rows.length > 0 ? topOf(rows) : { top: 0 };
  const body = rows.slice(hasNames(options) ? top + 1 : 0);
  const cells = rows[top]?.cells.length ?? 0;
  // A last column with no name is there only if something is in it.
  let width = Math.max(rows[top]?.filled ?? 0, ...body.map(({ filled }) => (filled <= cells ? filled : 0)));
  if (header === false) width = fill ? Math.max(0, ...rows.map(({ filled }) => filled)) : usualShape(rows).width;
  else if (typeof header === 'object') width = header.length;
  const fitting = body.filter((row) => hasWidth(row, width));
  return { dialect, rows, top, rival, width, fit: body.length === 0 ? 1 : fitting.length / body.length };
}

function bestGuess(bytes: Uint8Array, start: number, options: HeaderOptions): Guess {
  if (options.delimiter !== undefined) return guess(bytes, start, options.delimiter, options);
  const guesses = ['\t', ';', ',', '|'].map((delimiter) => guess(bytes, start, delimiter, options));
  const [tab, semicolon, comma] = guesses as [Guess, Guess, Guess];
  // Commas are also in numbers and in sentences, so they yield to a tab or a semicolon that fits as well.
  const rank = (one: Guess): number => Number(one !== tab && one !== semicolon);
  const [best] = guesses
    .filter(({ width, rows, top }) => width > 1 && (options.header === false || (rows[top]?.cells.length ?? 0) > 1))
    .sort((a, b) => b.fit - a.fit || a.top - b.top || rank(a) - rank(b) || b.width - a.width);
  if (best !== undefined) return best;
  // One column. Its commas are then part of its cells, unless they are quoted as a comma's cells would be.
  return comma.fit < 1 && semicolon.rows.slice(1).every(({ cells }) => !cells[0]?.includes(',') || isValue(cells[0]))
    ? semicolon
    : comma;
}

/** The offset after the lines from `start` on that are blank or start with #, and the starts of the latter. */
export function markedLines(bytes: Uint8Array, start: number): [end: number, starts: number[]] {
  const starts: number[] = [];
  for (let at = start; ; at = afterLine(bytes, at)) {
    if (bytes[at] === HASH) starts.push(at);
    else if (at === bytes.length || /[^\s,;|]/.test(decodeUtf8(bytes.subarray(at, afterLine(bytes, at)))))
      return [at, starts];
  }
}

/** Passes over the lines that start with # and stand above a header. The last of them may be the header itself. */
function afterMarkedLines(bytes: Uint8Array, start: number, options: HeaderOptions): Guess {
  const [end, starts] = markedLines(bytes, start);
  const after = bestGuess(bytes, end, options);
  if (after.rows.length === 0) return bestGuess(bytes, start, options);
  const within = { ...options, delimiter: String.fromCharCode(after.dialect.delimiter), skip: 0 };
  const { length } = usualShape(after.rows);
  const lineAt = (at = -1): Row | undefined => {
    const [line] = at < 0 ? [] : sampleFrom(bytes.subarray(0, afterLine(bytes, at)), at, after.dialect);
    return line && line.filled >= Math.min(2, length) && line.cells.length >= after.width && line.filled <= length
      ? line
      : undefined;
  };
  let first = starts.length - 1;
  // Rows may start with # too, as colours and ranks do.
  while (length > 1 && /^#\w/.test(lineAt(starts[first])?.cells[0] ?? '') && lineAt(starts[first - 1])) first--;
  const line = lineAt(starts[first]);
  if (line === undefined || after.top > 0) return after;
  const marked = bestGuess(bytes, line.start, within);
  const isHeader = isMarkedHeader(line, marked.rows.slice(1));
  return isHeader === undefined ? { ...marked, top: 1, rival: 0 } : isHeader ? marked : after;
}

/** The best way to read the table that starts at or after `start`. */
export function tableFrom(bytes: Uint8Array, start: number, options: HeaderOptions): Guess {
  const mayBeMarked = isSearched(options) && options.comment === undefined;
  let found = mayBeMarked && markedLines(bytes, start)[1].length > 0 ? undefined : bestGuess(bytes, start, options);
  const top = found ? (found.rows[found.top]?.start ?? -1) : start;
  if (found === undefined || (mayBeMarked && bytes[top] === HASH)) found = afterMarkedLines(bytes, top, options);
  const row = found.rows[found.top];
  if (options.quote !== undefined || row === undefined || !/^\s*'/.test(row.written[0] as string)) return found;
  // Names that all stand in apostrophes show that those are the quotes.
  const other = tableFrom(bytes, start, { ...options, quote: "'" });
  const { written, filled, isBadlyQuoted } = other.rows[other.top] ?? row;
  const isQuoted = (cell: string): boolean => /^\s*'.*'\s*$/s.test(cell) || isValue(cell.trim());
  return !isBadlyQuoted && written.slice(0, filled).every(isQuoted) ? other : found;
}
