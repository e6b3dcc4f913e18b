import { failure, show } from '../../core/errors.js';
import { typesOption } from '../options.js';
import type { CellFormat } from './cells.js';
import { timestampIn } from './dates.js';
import { isLargeInteger, numeralIn } from './numbers.js';
import { LONGEST_ROW } from './syntax.js';

/** The error for something in a CSV file, at a line. */
export function csvFailure(file: string, line: number, message: string, column?: string): Error {
  const place = `${file}, line ${line}${column === undefined ? '' : `, column '${column}'`}`;
  return failure(TypeError, 'CSV', `Cannot read ${place}. ${message}`);
}

/** The error for a row that is past the limit. */
export function overlongRow(file: string, line: number): Error {
  const cure = 'Look for a quote that is opened there and never closed.';
  return failure(
    RangeError,
    'LIMIT',
    `Cannot read ${file}, line ${line}. A row may have ${LONGEST_ROW / 2 ** 20} MB, and this has more. ${cure}`,
  );
}

/** What is wrong with a cell that does not fit its column, and the option that would settle it. */
export function misfit(name: string, cell: string, { type, decimal, dateOrder }: CellFormat): string {
  const asText = `To keep the column as text, give ${typesOption(name, 'string')}.`;
  const numeral = numeralIn(cell.trim(), decimal ?? '.');
  if (type === 'number' || type === 'bigint') {
    if (numeral?.hasLeadingZero)
      return `${show(cell)} has a leading zero, which a number would lose. ${asText} To drop the zero, give ${typesOption(name, type)}.`;
    if (numeral && type === 'number' && isLargeInteger(numeral))
      return `${show(cell)} is past 2^53, unlike the numbers before it. Give ${typesOption(name, 'bigint')}, or 'number' to round it.`;
    if (numeral && type === 'bigint')
      return `${show(cell)} is no integer of 64 bits. Give ${typesOption(name, 'number')}, or 'string' to keep every digit.`;
    if (numeral ?? numeralIn(cell.trim(), decimal === ',' ? '.' : ','))
      return `${show(cell)} is another number, or none, with another decimal mark. Give decimal: '.' or decimal: ','. ${asText}`;
  }
  if (type === 'date' && timestampIn(cell.trim(), dateOrder === 'dmy' ? 'mdy' : 'dmy') !== undefined)
    return `${show(cell)} has its day and month in another order than was taken. Give dateOrder: 'dmy' or 'mdy'. ${asText}`;
  return `${show(cell)} is not a ${type ?? 'missing value'}. If it means no value, list it in the option missing. ${asText}`;
}

/** What is wrong with a cell that goes on after its closing quote. */
export function badlyQuoted(written: string): string {
  return `${show(written)} goes on after its closing quote. Within quotes, write a quote twice; or check the option delimiter.`;
}

/** The cure for bytes that are no text. */
export const ENCODING_CURE = "Name its encoding, as in { encoding: 'windows-1252' }.";
