import type { ColumnType } from '../../extents/extent.js';
import { FLOAT64, INT32, INT64, UINT64 } from '../../memory/storage.js';
import { timeZoneNamed } from '../../selectors/time-zone.js';
import { type DateOrder, periodIn, timeOfSerial, timestampIn, withFraction } from './dates.js';
import { amountIn, isLargeInteger, isOverflowingCode, type Numeral, numeralIn } from './numbers.js';

/** What a column of a CSV file can be read as. */
export type CsvType = 'number' | 'bigint' | 'string' | 'boolean' | 'date' | 'excelDate';

/** How the cells of one column are read. It is plain data, for workers. */
export interface CellFormat {
  /** `undefined` while the column has had no value. */
  readonly type: CsvType | undefined;
  /** Whether the user gave the type, so that 007 is a number. */
  readonly isDeclared?: boolean | undefined;
  /** `undefined` while the numbers have had no mark. */
  readonly decimal?: string | undefined;
  /** Whether an integer past 2^53 is read as the nearest double. */
  readonly roundsIntegers?: boolean | undefined;
  readonly isUnsigned?: boolean | undefined;
  /** The one sign that its amounts may have. */
  readonly currency?: string | undefined;
  readonly dateOrder?: DateOrder | undefined;
  /** Whether a time keeps its digits below the millisecond, as a fraction. */
  readonly isFine?: boolean | undefined;
}

/** What holds for the cells of all columns. */
export interface CellRules {
  readonly missing: readonly string[] | undefined;
  readonly timeZone: string;
}

/** Whether a cell outside a column of text means no value. */
export function meansMissing(cell: string, { missing }: CellRules): boolean {
  return cell === '' || (missing?.includes(cell) ?? /^(#?n\/a|na|null)$/i.test(cell));
}

/** The boolean that a cell spells, if it spells one. */
export function booleanIn(cell: string): boolean | undefined {
  return /^(true|false)$/i.test(cell) ? cell.length === 4 : undefined;
}

/** Whether a cell is a number or a date in any spelling. */
export function isValue(cell: string): boolean {
  if (!/\d/.test(cell)) return false;
  return Boolean(numeralIn(cell, '.') ?? numeralIn(cell, ',') ?? timestampIn(cell, 'dmy') ?? timestampIn(cell, 'mdy'));
}

/** With no known decimal mark, a cell must mean the same whichever it is. */
function numeralUnder(cell: string, { type, isDeclared, decimal }: CellFormat): Numeral | undefined {
  const read = type === 'number' && isDeclared ? amountIn : numeralIn;
  if (decimal !== undefined) return read(cell, decimal);
  const [point, comma] = [read(cell, '.'), read(cell, ',')];
  return point && comma && point.text !== comma.text ? undefined : (point ?? comma);
}

/** A function that gives the instant of a time that names no zone; `undefined` where that is the time itself. */
export function instantFinder({ timeZone }: CellRules): ((wallTime: number) => number) | undefined {
  const zone = timeZoneNamed(timeZone, 'readCsv');
  if (zone === undefined) return undefined;
  return (wallTime) => zone.instantAt(wallTime);
}

/** A function that gives a cell's value, with a date as its milliseconds; `null` if it has none, and `undefined` if it does not fit. */
export function cellParser(format: CellFormat, rules: CellRules): (cell: string) => unknown {
  const { type, isDeclared, currency, roundsIntegers, isUnsigned, dateOrder, isFine } = format;
  if (type === 'string') return (cell) => ((rules.missing?.includes(cell) ?? cell === '') ? null : cell);
  const instantAt = instantFinder(rules);
  return (written) => {
    const cell = written.trim();
    if (meansMissing(cell, rules)) return null;
    if (type === 'boolean') return booleanIn(cell) ?? (isDeclared && /^[01]$/.test(cell) ? cell === '1' : undefined);
    if (type === 'date') {
      const stamp = timestampIn(cell, dateOrder) ?? (isDeclared ? periodIn(cell) : undefined);
      if (stamp === undefined || (stamp.isFarAhead && !isDeclared)) return undefined;
      const time = instantAt && !stamp.hasOffset ? instantAt(stamp.time) : stamp.time;
      return isFine ? withFraction(time, cell) : time;
    }
    const numeral = type && numeralUnder(cell, format);
    if (numeral === undefined || (numeral.currency ?? currency) !== currency) return undefined;
    if (!isDeclared && (numeral.hasLeadingZero || isOverflowingCode(cell))) return undefined;
    if (type === 'excelDate') {
      const time = timeOfSerial(Number(numeral.text));
      return time !== undefined && instantAt ? instantAt(time) : time;
    }
    if (type === 'number') return roundsIntegers || !isLargeInteger(numeral) ? Number(numeral.text) : undefined;
    const value = numeral.isInteger ? BigInt(numeral.text) : undefined;
    return value !== undefined && value === (isUnsigned ? BigInt.asUintN : BigInt.asIntN)(64, value)
      ? value
      : undefined;
  };
}

/** The column that cells of some format make. */
export function columnTypeOf(name: string, { type, isUnsigned, isFine }: CellFormat): ColumnType {
  if (type === 'string' || type === 'boolean') return { name, storage: INT32.name, nullable: false, codes: type };
  const storage = type !== 'bigint' ? FLOAT64 : isUnsigned ? UINT64 : INT64;
  return { name, storage: storage.name, nullable: true, dates: type === 'date' || type === 'excelDate', isFine };
}
