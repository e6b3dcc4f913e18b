// What is wrong with a row, and the one option that fits it. An option that changes the quotes is first tried on the row.

import { show } from '../../core/errors.js';
import { decodeUtf8 } from '../../text/utf8.js';
import { csvFailure, leaveOutNotes, ON_BAD_ROW, overlongRow, WITHOUT_QUOTES } from '../text/cell-errors.js';
import { COMMA, CR, SEMICOLON } from '../text/lines.js';
import { LONGEST_ROW } from '../text/ranges.js';
import { distinctNames } from './names.js';
import type { CsvRange } from './range.js';
import { hasWidth, type Row, rowsFrom, sampleFrom } from './sample-rows.js';
import { contentOf, type Dialect, NO_BYTE, QUOTE } from './syntax.js';

/** A row that cannot be read. */
export interface Fault {
  /** The offset of the row. */
  readonly start: number;
  /** Given if it has the right shape, but for this cell. */
  readonly cell?: BadCell | undefined;
}

/** A cell that cannot be read. */
export interface BadCell {
  readonly offset: number;
  readonly column: string;
  readonly reason: string;
  /** `undefined` if its quotes are at fault. */
  readonly cure: string | undefined;
}

const [BACKSLASH, APOSTROPHE] = [92, 39];

/** What is wrong with a cell that goes on after its closing quote. */
export function badlyQuoted(written: string): string {
  return `${show(written)} goes on after its closing quote.`;
}

/** A bad row's text, and what is wrong with it. */
export function described(
  { bytes, dialect, names }: CsvRange,
  { start, cell }: Fault,
): { row: Row; text: string; reason: string } {
  const row = rowsFrom(bytes, start, dialect, true).next().value as Row;
  const text = decodeUtf8(bytes.subarray(start, row.end)).replace(/\r?\n$|\r$/, '');
  if (cell !== undefined) return { row, text, reason: cell.reason };
  if (row.isUnclosed) return { row, text, reason: `A quote is opened and never closed in the row ${show(text)}.` };
  const bad = row.written.find((written) => contentOf(written, dialect) === undefined);
  if (bad !== undefined) return { row, text, reason: badlyQuoted(bad) };
  const { length } = row.cells;
  const reason = `The row ${show(text)} has ${length} ${length === 1 ? 'cell' : 'cells'}, but the table has ${names.length}.`;
  return { row, text, reason };
}

/** The option under which a row is well formed, or each of its lines is. */
function cureOfSyntax({ bytes, dialect, names, fills, habits }: CsvRange, row: Row, text: string): string | undefined {
  const { delimiter, quote } = dialect;
  const mends = (change: Partial<Dialect>): boolean =>
    sampleFrom(bytes.subarray(row.start, row.end), 0, { ...dialect, ...change }, true).every(
      (line) => !line.isBadlyQuoted && (fills ? line.filled <= names.length : hasWidth(line, names.length)),
    );
  const hasEscapedQuote = quote !== NO_BYTE && text.includes(`\\${String.fromCharCode(quote)}`);
  if (dialect.escape === NO_BYTE && (hasEscapedQuote || (text.includes('\\') && mends({ escape: BACKSLASH }))))
    return "Give escape: '\\\\' to take the character after a backslash as text.";
  if (quote !== QUOTE) return undefined;
  if (text.includes("'") && !text.includes('"') && !habits.quotesCells && mends({ quote: APOSTROPHE }))
    return `Give quote: "'" to take apostrophes as quotes.`;
  // Where other cells are quoted as they should be, their quotes would become text too.
  const needsQuotes = habits.quotesCells && (delimiter === COMMA || delimiter === SEMICOLON);
  if (text.includes('"') && !needsQuotes && mends({ quote: NO_BYTE })) return WITHOUT_QUOTES;
  return undefined;
}

/** Rows that are too long are kept by naming their other cells, if the header leaves room or most rows are so. */
function cureOfLongRow({ names, spare, habits, linesAbove, fills }: CsvRange, row: Row): string | undefined {
  if (row.filled > names.length + spare && habits.usual <= names.length) return undefined;
  const width = Math.max(row.filled, habits.widest);
  const more = Array<string>(width - names.length).fill('');
  // R writes no name for the row names, which come first.
  const hasRowNames = spare === 0 && more.length === 1 && habits.shortest === width;
  const all = distinctNames(hasRowNames ? ['', ...names] : [...names, ...more]);
  const header =
    all.length > 100 ? `${width} names in header` : `header: [${all.map((name) => JSON.stringify(name)).join(', ')}]`;
  const fill = !fills && habits.shortest < width ? ', fill: true' : '';
  return `To read all its cells, give ${header}${fill} and skip: ${linesAbove}.`;
}

function cureOf(range: CsvRange, { start, cell }: Fault, row: Row, text: string): string {
  const { notes, dialect, names, bytes, habits } = range;
  if (
    cell === undefined &&
    !habits.endsLinesInCr &&
    row.cells.length < names.length &&
    [start, row.end].some((end) => (end === 0 ? range.followsCr : bytes[end - 1] === CR))
  )
    return 'A lone carriage return (CR) breaks it off, though the other lines end in line feeds. Take the CR out, or put its cell in quotes.';
  const [mark] = dialect.comment.length === 0 ? (/^(#|\/\/)(?!N\/A|[A-Z/0]+[!?])/.exec(text) ?? []) : [];
  const isUnderTable = notes !== undefined && start >= notes.start;
  if (mark !== undefined && !isUnderTable && (cell === undefined || cell.offset === start || row.filled === 1))
    return `Give comment: '${mark}' to pass over such lines.`;
  if (cell?.cure !== undefined && !isUnderTable) return cell.cure;
  const syntax = cureOfSyntax(range, row, text);
  if (syntax !== undefined) return syntax;
  if (isUnderTable) return leaveOutNotes(notes.skipFooter);
  if (row.isBadlyQuoted) return ON_BAD_ROW;
  if (row.cells.length < names.length) return 'Give fill: true to take the cells that it lacks as missing.';
  return cureOfLongRow(range, row) ?? ON_BAD_ROW;
}

/** The error for a bad row, which lies at `line` of its file. */
export function faultError(range: CsvRange, fault: Fault, line: number): Error {
  const { row, text, reason } = described(range, fault);
  const cure = cureOf(range, fault, row, text);
  if (row.isUnclosed && range.bytes.length > LONGEST_ROW)
    return overlongRow(range.file, line, row.end < range.bytes.length ? cure : undefined);
  return csvFailure(range.file, line, `${reason} ${cure}`, fault.cell?.column);
}
