// The syntax of CSV, byte by byte. assembly/files/csv-rows.ts follows the same rules in SIMD.
//
// A row ends at LF, CRLF or CR. A quote opens a cell only at the cell's start, after any spaces; elsewhere it is an
// ordinary character. Within quotes, delimiters and line breaks are text, and two quotes stand for one. An escape makes
// text of a quote, a delimiter or an escape after it. A comment starts where a row would, and ends with its line.

import { decodeUtf8 } from '../../text/utf8.js';
import { afterLine, CR, endsLine, LF } from '../text/lines.js';

/** The bytes that give a file its structure. */
export interface Dialect {
  readonly delimiter: number;
  readonly quote: number;
  readonly escape: number;
  /** What a comment starts with. It is empty if there are none. */
  readonly comment: readonly number[];
}

/** In place of a quote or an escape that a dialect does not have. */
export const NO_BYTE = -1;
/** A double quote. */
export const QUOTE = 34;

const SPACE = 32;

/** The most columns that a file may have. */
export const MOST_COLUMNS = 16_384;

/** Whether the line at `start` is a comment. */
export function isComment(bytes: Uint8Array, start: number, { comment }: Dialect): boolean {
  return comment.length > 0 && comment.every((byte, i) => bytes[start + i] === byte);
}

/** The offset of the next delimiter or line break, from a place where no quote can open. */
function unquotedEnd(bytes: Uint8Array, start: number, { delimiter, escape: escaper }: Dialect): number {
  let at = start;
  for (; at < bytes.length && bytes[at] !== delimiter && !endsLine(bytes, at); at++)
    if (bytes[at] === escaper && !endsLine(bytes, at + 1)) at++;
  return Math.min(at, bytes.length);
}

/** The offset of the delimiter or line break that ends the cell at `start`; the length of the text if there is none. */
function cellEnd(bytes: Uint8Array, start: number, dialect: Dialect): number {
  const { delimiter, quote, escape: escaper } = dialect;
  let at = start;
  while (bytes[at] === SPACE && delimiter !== SPACE) at++;
  // After a closing quote, another opens the cell again.
  while (bytes[at] === quote) {
    for (at++; at < bytes.length && bytes[at] !== quote; at++) if (bytes[at] === escaper) at++;
    at++;
  }
  return unquotedEnd(bytes, at, dialect);
}

/** The offset before the row at `start`, and then that of each cell's end. `undefined` if the row has no end. */
export function separatorsOfRow(bytes: Uint8Array, start: number, dialect: Dialect): number[] | undefined {
  for (const separators = [start - 1]; ; ) {
    const end = cellEnd(bytes, (separators.at(-1) as number) + 1, dialect);
    if (end === bytes.length) return undefined;
    separators.push(end);
    if (bytes[end] !== dialect.delimiter) return separators;
  }
}

/** What a cell says, given how it is written; `undefined` if there is more after its closing quote. */
export function contentOf(written: string, { delimiter, quote, escape: escaper }: Dialect): string | undefined {
  let [start, end] = [0, written.length];
  while (start < end && ' \t\r'.includes(written[start] as string)) start++;
  while (start < end && ' \t\r'.includes(written[end - 1] as string)) end--;
  const isQuoted = written.charCodeAt(start) === quote && !written.slice(0, start).includes('\t');
  if (!isQuoted && escaper === NO_BYTE) return written.slice(start, end);
  let content = '';
  if (isQuoted) start++;
  for (let at = start; at < end; at++) {
    const code = written.charCodeAt(at);
    if (code !== escaper && !(isQuoted && code === quote)) continue;
    if (code === quote && at === end - 1) return content + written.slice(start, at);
    const next = written.charCodeAt(at + 1);
    if (next === quote || (code === escaper && (next === escaper || next === delimiter))) {
      content += written.slice(start, at);
      start = ++at;
    } else if (code === quote) return undefined;
  }
  return isQuoted ? undefined : content + written.slice(start, end);
}

/** The cells between some separators, as they are written. */
export function writtenBetween(bytes: Uint8Array, separators: readonly number[]): string[] {
  const [start, end] = [(separators[0] ?? 0) + 1, separators.at(-1) ?? 0];
  const row = decodeUtf8(bytes.subarray(start, end));
  const between = (from: number, to: number): string =>
    row.length === end - start ? row.slice(from - start, to - start) : decodeUtf8(bytes.subarray(from, to));
  return separators.slice(1).map((to, i) => between((separators[i] as number) + 1, to));
}

function isInComment(bytes: Uint8Array, at: number, dialect: Dialect): boolean {
  if (dialect.comment.length === 0) return false;
  let start = at;
  while (start > 0 && !endsLine(bytes, start - 1)) start--;
  return isComment(bytes, start, dialect);
}

/**
 * An offset from `start` on that is sure to be outside quotes, whatever came before. An odd run of quotes that follows
 * text is either the end of a quoted cell or ordinary characters, and so what comes after it is outside.
 */
function certainlyOutside(bytes: Uint8Array, start: number, last: number, dialect: Dialect): number | undefined {
  const { delimiter, quote, escape: escaper } = dialect;
  for (let at = start; at <= last; at++) {
    if (bytes[at] !== quote) continue;
    let [text, after] = [at - 1, at];
    while (bytes[text] === SPACE && delimiter !== SPACE) text--;
    const before = bytes[text] ?? LF;
    if (before <= SPACE || before === quote || before === delimiter || before === escaper) continue;
    while (bytes[after] === quote) after++;
    if ((after - at) % 2 === 0 || after === bytes.length) continue;
    if (!isInComment(bytes, at, dialect)) return after;
    at = afterLine(bytes, at) - 1;
  }
  return undefined;
}

/**
 * The offset after the last whole row in some text that starts with a row, or 0. No quote after `lastQuote` may leave a
 * cell open or close one. It reads little more than the row that holds that quote.
 */
export function afterLastRow(bytes: Uint8Array, lastQuote: number, dialect: Dialect): number {
  // A CR at the very end may be half of a CRLF.
  const text = bytes.at(-1) === CR ? bytes.subarray(0, -1) : bytes;
  for (let reach = 256; ; reach *= 8) {
    const start = lastQuote > reach ? certainlyOutside(text, lastQuote - reach, lastQuote, dialect) : 0;
    if (start === undefined) continue;
    let found = 0;
    for (let at = start === 0 ? -1 : unquotedEnd(text, start, dialect); at < text.length; ) {
      const endsRow = at < 0 || endsLine(text, at);
      if (endsRow) found = at + 1;
      if (at >= lastQuote) {
        for (let end = text.length - 1; end > at; end--) if (endsLine(text, end)) return end + 1;
        break;
      }
      at = endsRow && isComment(text, at + 1, dialect) ? afterLine(text, at + 1) - 1 : cellEnd(text, at + 1, dialect);
    }
    if (found > 0 || start === 0) return found;
  }
}

/** The first four of some bytes as the kernels load them, in one word. */
export function wordOf(bytes: Iterable<number>): number {
  return [...bytes].slice(0, 4).reduceRight((word, byte) => (word << 8) | byte, 0);
}
