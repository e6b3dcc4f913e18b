import { nextUp } from '../../exact/dyadic.js';

/** Whether the day, the month or the year comes first in a date such as 01/02/24. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)(?!\d)/;
const SHORT_YEAR_FIRST = /^(?<year>\d\d)([-/.])(?:(?<month>\d\d?)|(?<name>[a-z]{3}))\2(?<day>\d\d?)(?!\d)/i;
// With two digits for the year, dots need padded parts: 1.2.10 is a version.
const YEAR_LAST = /^(?<first>\d\d?)(?<mark>[-/.])(?<second>\d\d?)\2(?<year>\d{4}|(?:(?<=\/)|(?<=^.{6}))\d\d)(?!\d)/;
const DAY_AND_NAME =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<name>[a-z]{3,9})\.?(?:[-/ ]|, )?(?<year>\d{4}|\d\d)(?!\d)/i;
const NAME_AND_DAY = /^(?<name>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:[-/ ]|, ?)(?<year>\d{4})(?!\d)/i;
const TIME =
  /^(?:T|,? +)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?(?:\s?([ap])\.?m\.?)? ?(Z|UTC|GMT)?(?:([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/i;

/** What a cell says of an instant. */
export interface Timestamp {
  /** Milliseconds since 1970, by the clock on the wall unless it has an offset. */
  readonly time: number;
  readonly hasOffset: boolean;
  /** Whether its year has two digits, and falls decades ahead. It may well be a century earlier. */
  readonly isFarAhead?: boolean;
}

const TWO_DECADES = 20 * 365 * 86_400_000;

function timeOfDay(text: string): Timestamp | undefined {
  if (text === '') return { time: 0, hasOffset: false };
  const match = TIME.exec(text);
  if (match === null) return undefined;
  const [, written, minute, second = 0, fraction = '', half, utc, sign, offsetHours = 0, offsetMinutes = 0] = match;
  if (Number(written) > (half ? 12 : 23)) return undefined;
  const hour = half ? (Number(written) % 12) + (/p/i.test(half) ? 12 : 0) : Number(written);
  const offset = (sign === '-' ? -1 : 1) * (60 * Number(offsetHours) + Number(offsetMinutes));
  const seconds = 60 * (60 * hour + Number(minute) - offset) + Number(second);
  return { time: 1000 * seconds + Number(fraction.padEnd(3, '0').slice(0, 3)), hasOffset: Boolean(utc ?? sign) };
}

/** The date, with any time, that a cell spells. One with its year last and no month's name needs an `order`. */
export function timestampIn(cell: string, order: DateOrder | undefined): Timestamp | undefined {
  if (cell.length > 80 || !/\d/.test(cell)) return undefined;
  const text = cell.replace(WEEKDAY, '');
  const match =
    YEAR_FIRST.exec(text) ??
    (order === 'ymd' ? SHORT_YEAR_FIRST : YEAR_LAST).exec(text) ??
    DAY_AND_NAME.exec(text) ??
    NAME_AND_DAY.exec(text);
  if (match === null) return undefined;
  const { first, second, name, year = '', ...parts } = match.groups as Record<string, string | undefined>;
  if (first !== undefined && order === undefined) return undefined;
  const day = Number(parts.day ?? (order === 'dmy' ? first : second));
  const month = name
    ? MONTHS.findIndex((full) => full.startsWith(name.toLowerCase()))
    : Number(parts.month ?? (order === 'dmy' ? second : first)) - 1;
  const date = new Date(0);
  // Two digits mean 1969 to 2068, as in POSIX.
  date.setUTCFullYear(year.length === 4 ? Number(year) : 1969 + ((Number(year) + 31) % 100), month, day);
  const clock = timeOfDay(text.slice(match[0].length));
  if (clock === undefined || date.getUTCMonth() !== month || date.getUTCDate() !== day) return undefined;
  return {
    time: date.getTime() + clock.time,
    hasOffset: clock.hasOffset,
    isFarAhead: year.length === 2 && date.getTime() > Date.now() + TWO_DECADES,
  };
}

/** A cell's time with its digits below the millisecond as a fraction. addFractions in assembly/files/csv-dates.ts gives the same bits. */
export function withFraction(time: number, cell: string): number {
  const sum = time + Number(/:\d\d[.,]\d{3}(\d{1,6})/.exec(cell)?.[1]?.padEnd(6, '0') ?? 0) / 1e6;
  return sum === time + 1 ? -nextUp(-sum) : sum;
}

/** The spellings that are dates only where a column is declared to hold them, each with the same as a plain date. */
const PERIODS: readonly (readonly [RegExp, string])[] = [
  [/^(\d{4})$/, '$1-01-01'],
  [/^(\d{4})[-/.M]?(\d\d)$/, '$1-$2-01'],
  [/^(\d\d?)[-/.](\d{4})$/, '$2-$1-01'],
  [/^([a-z]{3,9})\.?[-/ ](\d{4})$/i, '1 $1 $2'],
  [/^(\d{4})(\d\d)(\d\d)((?: .*)?)$/, '$1-$2-$3$4'],
  [/^(\d{4})(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)(Z?)$/, '$1-$2-$3T$4:$5:$6$7'],
];

/** The start of the year, the month or the day that a cell such as 2024, 2024-01 or 20240105 spells. */
export function periodIn(cell: string): Timestamp | undefined {
  const period = PERIODS.find(([spelling]) => spelling.test(cell));
  return period && timestampIn(cell.replace(...period), undefined);
}

const DAY = 86_400_000;

/** The time on the wall that a spreadsheet's day number stands for. Its day 60 is 29 February 1900, which never was. */
export function timeOfSerial(serial: number): number | undefined {
  if (!(serial >= 0 && serial < 2_958_466) || Math.floor(serial) === 60) return undefined;
  return Math.round(serial * DAY) - (serial < 60 ? 25_568 : 25_569) * DAY;
}
