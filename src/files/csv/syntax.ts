import { decodeUtf8 } from '../../columns/utf8.js';

// The syntax of CSV, byte by byte. assembly/files/csv-rows.ts follows the same rules in SIMD.
//
// A row ends at LF, CRLF or CR. A quote opens a cell only at the cell's start, after any spaces; elsewhere it is an
// ordinary character. Within quotes, delimiters and line breaks are text, and two quotes stand for one.

/** A double quote. */
export const QUOTE = 34;
/** A line feed. */
export const LF = 10;
/** A carriage return. */
export const CR = 13;
const SPACE = 32;

/** The most bytes that a row may have. */
export const LONGEST_ROW: number = 2 ** 24;
/** The most columns that a file may have. */
export const MOST_COLUMNS = 16_384;

function endsLine(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF);
}

/** The offset of the delimiter or line break that ends the cell at `start`; the length of the text if there is none. */
function cellEnd(bytes: Uint8Array, start: number, delimiter: number): number {
  let at = start;
  while (bytes[at] === SPACE && delimiter !== SPACE) at++;
  // After a closing quote, another opens the cell again.
  while (bytes[at] === QUOTE) {
    for (at++; at < bytes.length && bytes[at] !== QUOTE; ) at++;
    at++;
  }
  while (at < bytes.length && bytes[at] !== delimiter && !endsLine(bytes, at)) at++;
  return Math.min(at, bytes.length);
}

/** The offset before the row at `start`, and then that of each cell's end. `undefined` if the row has no end. */
export function separatorsOfRow(bytes: Uint8Array, start: number, delimiter: number): number[] | undefined {
  for (const separators = [start - 1]; ; ) {
    const end = cellEnd(bytes, (separators.at(-1) as number) + 1, delimiter);
    if (end === bytes.length) return undefined;
    separators.push(end);
    if (bytes[end] !== delimiter) return separators;
  }
}

/** What a cell says, given how it is written; `undefined` if there is more after its closing quote. */
export function contentOf(written: string): string | undefined {
  if (written.charCodeAt(0) > QUOTE && written.charCodeAt(written.length - 1) > SPACE) return written;
  let [start, end] = [0, written.length];
  while (start < end && ' \t\r'.includes(written[start] as string)) start++;
  while (start < end && ' \t\r'.includes(written[end - 1] as string)) end--;
  if (written[start] !== '"' || written.slice(0, start).includes('\t')) return written.slice(start, end);
  const inner = written.slice(start + 1, end - 1);
  if (end - start < 2 || written[end - 1] !== '"') return undefined;
  if (!inner.includes('"')) return inner;
  const parts = inner.split('""');
  return parts.some((part) => part.includes('"')) ? undefined : parts.join('"');
}

/** The text of the cells between some separators. One that is badly quoted is given as it is written. */
export function cellsBetween(bytes: Uint8Array, separators: readonly number[]): string[] {
  return separators.slice(1).map((end, i) => {
    const written = decodeUtf8(bytes.subarray((separators[i] as number) + 1, end));
    return contentOf(written) ?? written;
  });
}

/** How many lines end before an offset. */
export function linesBefore(bytes: Uint8Array, end: number): number {
  let lines = 0;
  for (let at = 0; at < end; at++) if ((bytes[at] as number) <= CR && endsLine(bytes, at)) lines++;
  return lines;
}

/**
 * An offset from `start` on that is sure to be outside quotes, whatever came before. An odd run of quotes that follows
 * text is either the end of a quoted cell or ordinary characters, and so what comes after it is outside.
 */
function certainlyOutside(bytes: Uint8Array, start: number, last: number, delimiter: number): number | undefined {
  for (let at = start; at <= last; at++) {
    const before = bytes[at - 1] as number;
    if (bytes[at] !== QUOTE || before <= SPACE || before === QUOTE || before === delimiter) continue;
    let after = at;
    while (bytes[after] === QUOTE) after++;
    if ((after - at) % 2 === 1 && after < bytes.length) return after;
  }
  return undefined;
}

/** The offset after the last whole row in some text that starts with a row, or 0. It reads little more than that row. */
export function afterLastRow(bytes: Uint8Array, lastQuote: number, delimiter: number): number {
  // A CR at the very end may be half of a CRLF.
  const text = bytes.at(-1) === CR ? bytes.subarray(0, -1) : bytes;
  for (let reach = 256; ; reach *= 8) {
    const start = lastQuote > reach ? certainlyOutside(text, lastQuote - reach, lastQuote, delimiter) : 0;
    if (start === undefined) continue;
    let [at, found] = [start, 0];
    // The rest of a cell whose quotes have closed.
    while (start > 0 && at < text.length && text[at] !== delimiter && !endsLine(text, at)) at++;
    if (start === 0) at = -1;
    for (; at < text.length; at = cellEnd(text, at + 1, delimiter)) {
      if (at >= 0 && text[at] !== delimiter) found = at + 1;
      if (at < lastQuote) continue;
      for (let end = text.length - 1; end > at; end--) if (endsLine(text, end)) return end + 1;
      break;
    }
    if (found > 0 || start === 0) return found;
  }
}
