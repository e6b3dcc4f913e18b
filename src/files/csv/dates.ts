/** Whether the day or the month comes first in a date such as 01/02/2024. */
export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)(?!\d)/;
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
}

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
  if (cell.length > 80) return undefined;
  const text = cell.replace(WEEKDAY, '');
  const match = YEAR_FIRST.exec(text) ?? YEAR_LAST.exec(text) ?? DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text);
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
  return { time: date.getTime() + clock.time, hasOffset: clock.hasOffset };
}
