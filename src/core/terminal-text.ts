// Text for a terminal, which would obey any control characters in a user's data.

import truncatedWidth from 'fast-string-truncated-width';

/** Control characters, and the marks that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\p{Cs}\u2028\u2029]/gu;

/** Some text with its control characters as JSON escapes them. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Printable text that takes at most `limit` places on a terminal. It ends with an ellipsis if it was cut. */
export function clipped(text: string, limit: number): string {
  const safe = printable(text.slice(0, 16 * limit));
  const { index, truncated } = truncatedWidth(safe, { limit, ellipsis: '…' });
  return truncated || text.length > 16 * limit ? `${safe.slice(0, index)}…` : safe;
}

/** A count, with its thousands marked. */
export const counted = (count: number): string => `${count}`.replace(/\B(?=(\d{3})+$)/g, ',');

/** A count and the noun for what is counted, as in "1 row" and "2,000 rows". */
export const countOf = (count: number, noun: string): string => `${counted(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Rows of printable cells as lines in which the columns line up. Asian scripts and emoji take two places. */
export function aligned(rows: readonly (readonly string[])[], alignsLeft: (column: number) => boolean): string {
  const widths = rows.map((cells) => cells.map((cell) => truncatedWidth(cell).width));
  const widest = widths.reduce((most, own) => own.map((width, column) => Math.max(width, most[column] ?? 0)), []);
  const lineOf = (cells: readonly string[], row: number): string =>
    cells
      .map((cell, column) => {
        const padding = ' '.repeat((widest[column] as number) - (widths[row]?.[column] as number));
        return alignsLeft(column) ? cell + padding : padding + cell;
      })
      .join('  ')
      .trimEnd();
  return rows.map(lineOf).join('\n');
}
