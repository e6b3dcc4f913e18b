import { failure, show } from '../../core/errors.js';
import { typesOption } from '../options.js';
import type { CellFormat, CellRules } from './cells.js';
import { periodIn, timeOfSerial, timestampIn } from './dates.js';
import { amountIn, isLargeInteger, isOverflowingCode, numeralIn } from './numbers.js';
import { LONGEST_ROW } from './ranges.js';

/** The error for something in a CSV file, at a line. */
export function csvFailure(file: string, line: number, message: string, column?: string): Error {
  const place = `${file}, line ${line}${column === undefined ? '' : `, column '${column}'`}`;
  return failure(TypeError, 'CSV', `Cannot read ${place}. ${message}`);
}

/** The error for a row that is past the limit. */
export function overlongRow(file: string, line: number, cureOfQuote?: string): Error {
  const cure = cureOfQuote
    ? `A quote is opened there and never closed. ${cureOfQuote}`
    : 'Look for a quote that is opened there and never closed.';
  return failure(
    RangeError,
    'LIMIT',
    `Cannot read ${file}, line ${line}. A row may have ${LONGEST_ROW / 2 ** 20} MB, and this has more. ${cure}`,
  );
}

/** The option that makes some more cells mean no value, as code. */
export function missingOption({ missing = [''] }: CellRules, cells: readonly string[]): string {
  const all = [...new Set([...missing, ...cells])];
  return `missing: [${all.map((cell) => JSON.stringify(cell).replace(/^"([^'"]*)"$/, "'$1'")).join(', ')}]`;
}

/** The cure for rows that no option reads. */
export const ON_BAD_ROW = 'Give onBadRow to be told of such rows, and to go on without them.';

/** The cure for quotes that are no quotes. */
export const WITHOUT_QUOTES = 'Give quote: null to take quotes as ordinary characters.';

/** The cure for a column that is meant as text. */
export function keepAsText(name: string): string {
  return `To keep the column as text, give ${typesOption(name, 'string')}.`;
}

/** The cure for what stands under a table. */
export function leaveOutNotes(skipFooter: number): string {
  return `Give skipFooter: ${skipFooter} to leave out what stands under the table.`;
}

/** What is wrong with a cell that does not fit its column, and the option that would settle it. */
export function misfit(
  name: string,
  written: string,
  format: CellFormat,
  rules: CellRules,
): [reason: string, cure: string] {
  const { type, isDeclared, decimal, dateOrder, currency } = format;
  const [cell, shown] = [written.trim(), show(written)];
  const asText = keepAsText(name);
  const numeral = numeralIn(cell, decimal ?? '.');
  if (type === 'number' || type === 'bigint') {
    const amount = amountIn(cell, decimal ?? '.');
    if (numeral?.hasLeadingZero && !isDeclared)
      return [
        `${shown} has a leading zero, which a number would lose.`,
        `${asText} To drop the zero, give ${typesOption(name, type)}.`,
      ];
    if (isOverflowingCode(cell)) return [`${shown} is a code, or a number that no double holds.`, asText];
    if (numeral && type === 'number' && isLargeInteger(numeral))
      return [
        `${shown} is past 2^53, unlike the numbers before it.`,
        `Give ${typesOption(name, 'bigint')}, or 'number' to round it.`,
      ];
    if (amount && type === 'bigint')
      return [
        `${shown} is no integer of 64 bits.`,
        `Give ${typesOption(name, 'number')}, or 'string' to keep every digit.`,
      ];
    if (amount?.currency && (isDeclared || currency))
      return [
        `${shown} is not in the currency of the amounts before it.`,
        `Give ${typesOption(name, 'string')}, and convert them in a function.`,
      ];
    if (amount && !numeral && !isDeclared && !amount.currency)
      return [`${shown} is a percentage.`, `Give ${typesOption(name, 'number')} to read it as a fraction.`];
    if (decimal === undefined && (numeral ?? numeralIn(cell, ',')))
      return [`${shown} may have a decimal mark or grouped thousands.`, "Give decimal: '.' or decimal: ','."];
    if (numeralIn(cell, decimal === ',' ? '.' : ','))
      return [`${shown} has another decimal mark than the numbers before it.`, `${asText} ${ON_BAD_ROW}`];
  }
  if (type === 'date') {
    const stamp = timestampIn(cell, dateOrder);
    if (stamp?.isFarAhead)
      return [
        `${shown} has a year of two digits, which would be ${new Date(stamp.time).getUTCFullYear()}.`,
        `If that is meant, give ${typesOption(name, 'date')}. If not, write the years in full; or give ${typesOption(name, 'string')}, and convert them in a function.`,
      ];
    const orders = (['dmy', 'mdy', 'ymd'] as const).filter((order) => order !== dateOrder && timestampIn(cell, order));
    if (orders.length > 0)
      return [
        `${shown} has its day and month in another order than was taken.`,
        `Give ${orders.map((order) => `dateOrder: '${order}'`).join(' or ')}. ${asText}`,
      ];
    if (periodIn(cell))
      return [`${shown} is no whole date.`, `Give ${typesOption(name, 'date')} to read it as its first day.`];
    if (numeral && isDeclared && timeOfSerial(Number(numeral.text)) !== undefined)
      return [
        `${shown} is not a date.`,
        `If it is a spreadsheet's day number, give ${typesOption(name, 'excelDate')}.`,
      ];
  }
  const what = type === 'excelDate' ? "spreadsheet's day number" : (type ?? 'missing value');
  const cure =
    /\d/.test(cell) || cell === name || cell.length > 30
      ? ON_BAD_ROW
      : `If it means no value, give ${missingOption(rules, [cell])}.`;
  return [`${shown} is not a ${what}.`, `${cure} ${asText}`];
}

/** The cure for bytes that are no text. */
export const ENCODING_CURE = "Name its encoding, as in { encoding: 'windows-1252' }.";
