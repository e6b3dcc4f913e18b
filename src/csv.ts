import { csvReader } from '#csv-reader';
import type { BatchOf, ColumnNameIn } from './columns/types.js';
import { argumentsOf, requireCount, requireOneOf, requireOptions, wrongType } from './core/arguments.js';
import { failure, show } from './core/errors.js';
import type { ReaderOptions } from './files/csv/catalog.js';
import { CSV_FILES } from './files/folders/formats.js';
import { inFolders } from './files/folders/in-folders.js';
import type { FetchOptions } from './files/http/endpoint.js';
import { checkedTexts, checkedTypes, requireEncoding } from './files/options.js';
import { listTextSources, type TextSource } from './files/text/byte-stream.js';
import type { CsvType } from './files/text/cells.js';
import { readable, type Tables } from './scan/file-source.js';
import type { Given } from './selectors/selector.js';
import { timeZoneNamed } from './selectors/time-zone.js';

/** A file's or a folder's path, a glob, an `http:`, `https:` or `file:` URL, its bytes, a `Blob`, or a stream of bytes. It may be gzipped. */
export type CsvSource = TextSource;

/** Some rows of one column: a typed array, or a `Column` where there is text, a date or a missing value. */
export type CsvColumn = Iterable<unknown> & { readonly length: number };

/** A row that cannot be read. */
export interface CsvBadRow {
  /** The file, as an error would name it. */
  readonly file: string;
  /** The line that it starts in, counted from 1. */
  readonly line: number;
  /** The row as it is written, without its line break. */
  readonly text: string;
  readonly reason: string;
}

/** How `readCsv` reads. What is left out is inferred from the file. */
export interface CsvOptions<Name extends string = string> {
  /** The columns to read; by default all, or those that the job uses. */
  columns?: readonly Name[] | undefined;
  /** The types of some columns, by name. */
  types?:
    | Readonly<Record<string, 'number' | 'bigint' | 'string' | 'boolean' | 'date' | 'excelDate' | undefined>>
    | undefined;
  /** Whether the first row holds the names; or the names, for a file that has none. */
  header?: readonly string[] | boolean | undefined;
  /** The number of lines before the header. By default blank lines, titles and a `sep=` line are passed over. */
  skip?: number | undefined;
  /** The number of rows at the end to leave out. */
  skipFooter?: number | undefined;
  /** Lines that start with this are passed over. By default those that start with `#` are, if they stand above a header. */
  comment?: string | undefined;
  /** The character around cells that hold delimiters or line breaks, or `null` for none; by default `"`. */
  quote?: string | null | undefined;
  /** The character that makes text of a quote or a delimiter after it. By default a quote is written twice. */
  escape?: string | undefined;
  /** Whether a short row's last cells are missing. By default such a row is an error. */
  fill?: boolean | undefined;
  /** It is told, in order, of each row that cannot be read, which is then left out. By default such a row is an error. */
  onBadRow?: ((row: CsvBadRow) => void) | undefined;
  /** The character between cells. A comma, a semicolon, a tab and `|` are inferred. */
  delimiter?: string | undefined;
  /** The decimal mark. A point and a comma are inferred. */
  decimal?: string | undefined;
  /** Whether the day, the month or the year comes first in a date such as 01/02/24. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd' | undefined;
  /** The IANA zone of times that name none; by default `'UTC'`. */
  timeZone?: string | undefined;
  /** The cells that mean no value. By default the empty one; outside text also NA, N/A, null and #N/A, in any case. */
  missing?: readonly string[] | undefined;
  /** A label of `TextDecoder`'s, for a file that has no byte order mark; by default UTF-8. */
  encoding?: string | undefined;
  /** What `fetch` is given for a URL, such as headers and credentials. */
  requestInit?: FetchOptions | undefined;
}

const OPTIONS = [
  'columns',
  'types',
  'header',
  'skip',
  'skipFooter',
  'comment',
  'quote',
  'escape',
  'fill',
  'onBadRow',
  'delimiter',
  'decimal',
  'dateOrder',
  'timeZone',
  'missing',
  'encoding',
  'requestInit',
];

function requireCharacter(value: unknown, option: string, expected: string, allowed: RegExp): void {
  if (value === undefined || (typeof value === 'string' && allowed.test(value))) return;
  const message = `Expected ${expected} as the ${option} of readCsv, but got ${show(value)}.`;
  throw failure(typeof value === 'string' ? RangeError : TypeError, 'ARGUMENT', message);
}

function requireDialect({ delimiter, quote, escape: escaper, comment }: CsvOptions): void {
  const [mark, expected] = [/^(?![\w\s.+-])[!-~]$/, 'one ASCII punctuation mark'];
  requireCharacter(delimiter, 'delimiter', 'one ASCII character other than a line break', /^(?![\r\n])\p{ASCII}$/u);
  requireCharacter(quote ?? undefined, 'quote', `${expected}, or null,`, mark);
  requireCharacter(escaper, 'escape', expected, mark);
  requireCharacter(comment, 'comment', "the start of a line, such as '#',", /^[^\0\r\n]*[^\0\s][^\0\r\n]*$/);
  if (delimiter !== undefined && [quote === undefined ? '"' : quote, escaper].includes(delimiter)) {
    const message = `The delimiter of readCsv, ${show(delimiter)}, is its quote or its escape too. Give different characters.`;
    throw failure(RangeError, 'ARGUMENT', message);
  }
}

function checked(options: CsvOptions): ReaderOptions {
  requireOptions(options, 'readCsv', OPTIONS);
  const { header, skip, skipFooter, fill, onBadRow, decimal, dateOrder, timeZone = 'UTC', encoding } = options;
  if (skip !== undefined) requireCount(skip, 'the skip of readCsv');
  if (skipFooter !== undefined) requireCount(skipFooter, 'the skipFooter of readCsv');
  if (fill !== undefined && typeof fill !== 'boolean') throw wrongType('the fill of readCsv', 'true or false', fill);
  if (onBadRow !== undefined && typeof onBadRow !== 'function')
    throw wrongType('the onBadRow of readCsv', 'a function', onBadRow);
  if (header !== undefined && typeof header !== 'boolean' && !Array.isArray(header))
    throw wrongType('the header of readCsv', 'true, false or an array of names', header);
  requireDialect(options);
  requireCharacter(decimal, 'decimal', "one character such as '.' or ','", /^[^\w\s"+\-\ud800-\udfff]$/);
  if (dateOrder !== undefined) requireOneOf(dateOrder, 'the dateOrder of readCsv', ['dmy', 'mdy', 'ymd']);
  timeZoneNamed(timeZone, 'readCsv');
  requireEncoding(encoding, 'readCsv');
  return {
    ...options,
    timeZone,
    columns: checkedTexts(options.columns, 'the columns of readCsv', 1),
    header: typeof header === 'boolean' ? header : checkedTexts(header, 'the header of readCsv', 1),
    missing: checkedTexts(options.missing, 'the missing of readCsv', 0),
    types: checkedTypes<CsvType>(options.types, 'readCsv', [
      'string',
      'number',
      'bigint',
      'boolean',
      'date',
      'excelDate',
    ]),
  };
}

/**
 * The tables in a CSV file, or in a list or a folder of them, read as they are asked for. Give them to `Stream.fromBatches`.
 * `Row` is the type of the rows, which is not checked against the file, or else the names of the columns.
 */
export function readCsv<const Row extends string | object = string>(
  source: CsvSource | readonly CsvSource[],
  options?: CsvOptions<ColumnNameIn<Row>>,
): Tables<BatchOf<Given<Row>>>;
export function readCsv(...args: unknown[]): Tables<unknown> {
  const [source, options = {}] = argumentsOf('readCsv', 2, args) as [unknown, CsvOptions?];
  const sources = listTextSources(source, 'readCsv', options);
  return readable(inFolders({ ...CSV_FILES, readerOf: csvReader }, sources, checked(options)));
}
