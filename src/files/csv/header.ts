import { decodeUtf8, strictTextOf } from '../../columns/utf8.js';
import { failure, show } from '../../core/errors.js';
import { isValue } from './cells.js';
import { csvFailure, ENCODING_CURE } from './errors.js';
import { distinctNames } from './names.js';
import type { Habits, Row } from './sample-rows.js';
import { habitsOf, hasWidth, sampleFrom } from './sample-rows.js';
import type { Dialect } from './syntax.js';
import {
  afterLine,
  contentOf,
  isComment,
  linesBetween,
  MOST_COLUMNS,
  NO_BYTE,
  QUOTE,
  separatorsOfRow,
  TAB,
  writtenBetween,
} from './syntax.js';
import type { Top } from './table-rules.js';
import { isMarkedHeader, laterHeader, roleOf, topOf, usualShape } from './table-rules.js';

/** How a file's table is written, and where it starts. */
export interface Header {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  /** How many more cells its line has, all empty. */
  readonly spare: number;
  readonly habits: Habits;
  /** The offset of the first row after it. */
  readonly end: number;
}

/** The options that bear on it. */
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
interface Guess extends Top {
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

const hasNames = ({ header }: HeaderOptions): boolean => header === undefined || header === true;
/** Whether it is left to the reader to find the header. */
const isSearched = (options: HeaderOptions): boolean => hasNames(options) && options.skip === undefined;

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
function markedLines(bytes: Uint8Array, start: number): [end: number, starts: number[]] {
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
    return line &&
      line.filled >= Math.min(2, length) &&
      hasWidth(line, Math.min(length, line.filled)) &&
      line.cells.length >= after.width &&
      line.filled <= length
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
function tableFrom(bytes: Uint8Array, start: number, options: HeaderOptions): Guess {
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

/** A question about a row, which an option answers. */
type Question = readonly [row: Row, message: string];

function questionOfTop(found: Guess, options: HeaderOptions, linesAbove: (row: Row) => number): Question | undefined {
  const { rows, top, dialect } = found;
  const row = rows[top] as Row;
  const textOf = ({ cells, filled }: Row): string =>
    show(cells.slice(0, filled).join(String.fromCharCode(dialect.delimiter)));
  const isTidied = options.skipFooter !== undefined || options.onBadRow !== undefined;
  const rival = rows[found.rival ?? (isTidied ? undefined : laterHeader(rows, top)) ?? -1];
  if (rival !== undefined) {
    const [first, second] = rival.start < row.start ? [rival, row] : [row, rival];
    const cure = `Give skip: ${linesAbove(second)} to start with the second, or skip: ${linesAbove(first)} with the first.`;
    return [
      second,
      `The header may be ${textOf(first)}, in line ${linesAbove(first) + 1}, or ${textOf(second)}. ${cure}`,
    ];
  }
  if (options.header === true || roleOf(row, rows.slice(top + 1)) !== 'values') return undefined;
  const skip = linesAbove(row) > 0 ? ` and skip: ${linesAbove(row)}` : '';
  const cure = `Give header: false${skip} if the file has no names, or header: true if these are they.`;
  return [row, `The first row, ${textOf(row)}, looks like values and not like names. ${cure}`];
}

function questionOfDialect({ rows, top, width, dialect }: Guess, options: HeaderOptions): Question | undefined {
  const [table, body] = [rows.slice(top), rows.slice(top + 1)];
  if (width === 1 && body.length > 0 && options.delimiter === undefined) {
    const delimiter = [' ', ':', '~', '^', '\x01'].find((mark) => {
      const split = table.map(({ written }) => (written[0] as string).replace(/\r$/, '').split(mark));
      const isEven = split.every((cells) => cells.length === split[0]?.length && !cells.includes(''));
      const hasFigures = split.slice(1).every((cells) => cells.filter(isValue).length > 1);
      return (
        isEven &&
        hasFigures &&
        !table.some(({ cells }) => /^\d+:\d\d/.test(cells[0] as string) || isValue(cells[0] as string))
      );
    });
    const cure = `Give delimiter: ${show(delimiter)} to split the rows there, or delimiter: ',' to keep one column.`;
    if (delimiter !== undefined) return [table[0] as Row, `${show(table[0]?.cells[0])} may be several cells. ${cure}`];
  }
  if (options.quote !== undefined || dialect.quote !== QUOTE) return undefined;
  const isInApostrophes = (column: number): boolean =>
    body.every(({ written }) => /^\s*'.*'\s*$/.test(written[column] ?? ''));
  const column = body.length > 1 ? (body[0]?.cells.findIndex((_, i) => isInApostrophes(i)) ?? -1) : -1;
  if (column >= 0 && !table.some(({ written }) => written.some((cell) => cell.trimStart().startsWith('"')))) {
    const cure = `Give quote: "'" to drop them, or quote: '"' to keep them.`;
    return [body[0] as Row, `The apostrophes around ${show(body[0]?.cells[column])} may be quotes. ${cure}`];
  }
  // Files of tabs seldom quote, so two lone quotes may join rows that each have the table's length.
  const joined = body.find(({ written }) => {
    const lines =
      dialect.delimiter === TAB && width > 1
        ? written
            .join('\t')
            .trimEnd()
            .split(/\r\n?|\n/)
        : [];
    return lines.length > 1 && lines.every((line) => line.split('\t').length === width);
  });
  const cure = `Give quote: null if each line is a row, or quote: '"' if they are one.`;
  return joined && [joined, `Quotes join the lines of ${show(joined.written.join('\t'))}. ${cure}`];
}

/** Finds the table in the first bytes of a file, which end with a line break if they are all. `undefined` if they have no whole row. */
export function findHeader(
  bytes: Uint8Array,
  given: HeaderOptions,
  file: string,
  mayGrow: boolean,
): Header | undefined {
  let start = 0;
  for (let line = 0; line < (given.skip ?? 0) && start < bytes.length; line++) start = afterLine(bytes, start);
  const firstEnd = afterLine(bytes, start);
  const [, stated] =
    /^"?sep=([^\r\n"])"?[ ,;\t]*[\r\n]/i.exec(decodeUtf8(bytes.subarray(start, Math.min(firstEnd, start + 99)))) ?? [];
  if (stated !== undefined) start = firstEnd;
  const options = {
    ...given,
    delimiter: given.delimiter ?? (stated !== undefined && stated < '\x80' ? stated : undefined),
  };
  if (mayGrow && isSearched(options) && markedLines(bytes, start)[0] > bytes.length / 2) return undefined;
  const found = tableFrom(bytes, start, options);
  const { dialect, width } = found;
  const row = found.rows[found.top];
  if (row === undefined) return undefined;
  if (width > MOST_COLUMNS)
    throw failure(
      RangeError,
      'LIMIT',
      `Cannot read ${file}. A table may have ${MOST_COLUMNS} columns, and this has more. Check the option delimiter.`,
    );
  const linesAbove = ({ start }: Row): number => linesBetween(bytes, 0, start);
  const names = row.cells.slice(0, width).map((name) => (hasNames(options) ? name.trim() : ''));
  const question: Question | undefined =
    hasNames(options) && strictTextOf(bytes, row.start, row.end) === undefined
      ? [row, `The header ${show(names.join(String.fromCharCode(dialect.delimiter)))} is not UTF-8. ${ENCODING_CURE}`]
      : (questionOfDialect(found, options) ??
        (isSearched(options) ? questionOfTop(found, options, linesAbove) : undefined));
  if (question !== undefined) throw csvFailure(file, 1 + linesAbove(question[0]), question[1]);
  const { header } = options;
  const habits = habitsOf(row, found.rows.slice(found.top + Number(hasNames(options))));
  if (typeof header === 'object') return { dialect, habits, names: distinctNames(header), spare: 0, end: start };
  return {
    dialect,
    habits,
    names: distinctNames(Array.from({ length: width }, (_, i) => names[i] ?? '')),
    spare: Math.max(0, row.cells.length - width),
    end: header === false ? start : row.end,
  };
}

/** The same header, with a column for each of its spare cells that has something below it in these rows. */
export function withSpareColumns(header: Header, bytes: Uint8Array): Header {
  const { dialect, names, spare } = header;
  let width = names.length;
  for (let at = 0, separators = separatorsOfRow(bytes, 0, dialect); separators !== undefined; ) {
    const isRow = !isComment(bytes, at, dialect);
    const extra = separators.slice(width);
    if (isRow && (extra.at(-1) ?? 0) - (extra[0] ?? 0) >= extra.length) {
      const cells = writtenBetween(bytes, extra).map((cell) => contentOf(cell, dialect) !== '');
      if (width + cells.lastIndexOf(true) < names.length + spare) width += cells.lastIndexOf(true) + 1;
    }
    at = isRow ? (separators.at(-1) as number) + 1 : afterLine(bytes, at);
    separators = separatorsOfRow(bytes, at, dialect);
  }
  const more = Array<string>(width - names.length).fill('');
  return { ...header, names: distinctNames([...names, ...more]), spare: spare - more.length };
}
