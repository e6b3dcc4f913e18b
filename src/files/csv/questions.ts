// Where the start of a file can be read in two ways, the reader asks.

import { show } from '../../core/errors.js';
import { isValue } from '../text/cells.js';
import { TAB } from '../text/lines.js';
import { dialectOf, type Guess, type HeaderOptions } from './guess.js';
import { type Row, sampleFrom } from './sample-rows.js';
import { QUOTE } from './syntax.js';
import { laterHeader, roleOf } from './table-rules.js';

/** A question about a row, which an option answers. */
export type Question = readonly [row: Row, message: string];

/** Whether it is in doubt where the table starts, or that its first row holds names. */
export function questionOfTop(
  found: Guess,
  options: HeaderOptions,
  linesAbove: (row: Row) => number,
): Question | undefined {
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

/** A table of one column may be one of several, with a delimiter that is too common in text to be inferred. */
export function questionOfDelimiter(
  bytes: Uint8Array,
  { rows, top, width }: Guess,
  options: HeaderOptions,
): Question | undefined {
  const row = rows[top] as Row;
  const isOneValue = ({ cells: [cell = ''] }: Row): boolean => /^\d+:\d\d/.test(cell) || isValue(cell);
  const isSettled = options.delimiter !== undefined || typeof options.header === 'object';
  if (width > 1 || isSettled || rows.slice(top).some(isOneValue)) return undefined;
  const delimiter = [' ', ':', '~', '^', '\x01'].find((mark) => {
    const [first, ...body] = sampleFrom(bytes, row.start, dialectOf(mark, options));
    const length = body[0]?.filled ?? 0;
    const isRow = ({ cells, filled }: Row): boolean =>
      filled === length && !cells.slice(0, filled).includes('') && cells.filter(isValue).length > 1;
    return length > 1 && (first as Row).filled >= Math.max(2, length - 1) && body.every(isRow);
  });
  const cure = `Give delimiter: ${show(delimiter)} to split the rows there, or delimiter: ',' to keep one column.`;
  return delimiter === undefined ? undefined : [row, `${show(row.cells[0])} may be several cells. ${cure}`];
}

/** Whether it is in doubt which characters are quotes. */
export function questionOfQuotes({ rows, top, width, dialect }: Guess, options: HeaderOptions): Question | undefined {
  const [table, body] = [rows.slice(top), rows.slice(top + 1)];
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
