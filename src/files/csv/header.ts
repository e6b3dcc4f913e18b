import { failure, show } from '../../core/errors.js';
import { decodeUtf8, strictTextOf } from '../../text/utf8.js';
import { csvFailure, ENCODING_CURE } from '../text/cell-errors.js';
import { afterLine, linesBetween } from '../text/lines.js';
import { type HeaderOptions, hasNames, isSearched, markedLines, tableFrom } from './guess.js';
import { distinctNames } from './names.js';
import { type Question, questionOfDelimiter, questionOfQuotes, questionOfTop } from './questions.js';
import { type Habits, habitsOf, type Row } from './sample-rows.js';
import { contentOf, type Dialect, isComment, MOST_COLUMNS, separatorsOfRow, writtenBetween } from './syntax.js';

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
      : (questionOfDelimiter(bytes, found, options) ??
        questionOfQuotes(found, options) ??
        (isSearched(options) ? questionOfTop(found, options, linesAbove) : undefined));
  if (question !== undefined) throw csvFailure(file, 1 + linesAbove(question[0]), question[1]);
  const { header } = options;
  const habits = habitsOf(row, found.rows.slice(found.top + Number(hasNames(options))), bytes);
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
