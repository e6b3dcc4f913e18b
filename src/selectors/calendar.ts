import type { Numeric } from './selector.js';
import type { Span, TimeZone } from './time-zone.js';

/** The units of one length on the clock, in milliseconds. */
export const LENGTHS = { week: 604_800_000, day: 86_400_000, hour: 3_600_000, minute: 60_000, second: 1000 } as const;
/** The other units, in months. */
export const MONTHS_IN = { year: 12, quarter: 3, month: 1 } as const;

/** How many of each unit that takes a step there are in the next larger one. */
export const STEPPED_UNITS: Partial<Record<CalendarUnit, number>> = { month: 12, hour: 24, minute: 60, second: 60 };

/** What `startOf` rounds down to. */
export type CalendarUnit = keyof typeof MONTHS_IN | keyof typeof LENGTHS;

/** The parts of a date. */
export const DATE_PARTS = ['year', 'quarter', 'month', 'day', 'weekday', 'hour', 'minute'] as const;
/** The days of a week, from Monday. */
export const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;

/** What `datePart` gives. */
export type DatePart = (typeof DATE_PARTS)[number];

/** The options of `datePart`. */
export interface ZoneOptions {
  /** An IANA name such as `'Europe/Oslo'`; by default `'UTC'`. */
  timeZone?: string | undefined;
}

/** The options of `startOf`. */
export interface StartOptions extends ZoneOptions {
  /** The first day of a week; by default `'monday'`. */
  weekStart?: (typeof WEEKDAYS)[number] | undefined;
  /** For seconds, minutes, hours and months: how many make one run. It must divide the next larger unit. */
  step?: number | undefined;
}

/** A date, or milliseconds since 1970. */
export type Instant = Date | Numeric;

/** The calendar repeats after 400 years. */
const CYCLE = 146_097 * LENGTHS.day;

/** A time at which a week starts. 1970 began on a Thursday. */
export function weekOrigin(weekStart: StartOptions['weekStart'] = 'monday'): number {
  return (WEEKDAYS.indexOf(weekStart) - 3) * LENGTHS.day;
}

/** A date with the same place in the cycle, as a wall-clock time may lie just outside the range of dates. */
function inFirstCycle(wallTime: number): Date {
  return new Date(wallTime - Math.floor(wallTime / CYCLE) * CYCLE);
}

/** The start of the run of `step` units that holds a time on the clock. Weeks count from `origin`. */
export function startOnClock(wallTime: number, unit: CalendarUnit, origin: number, step: number): number {
  if (unit in LENGTHS) {
    const length = step * LENGTHS[unit as keyof typeof LENGTHS];
    return Math.floor((wallTime - origin) / length) * length + origin;
  }
  const date = inFirstCycle(wallTime);
  const month = date.getUTCMonth();
  const first = month - (month % (step * MONTHS_IN[unit as keyof typeof MONTHS_IN]));
  return wallTime - date.getTime() + Date.UTC(date.getUTCFullYear(), first);
}

/** One part of a time on the clock. */
export function partOnClock(wallTime: number, part: DatePart): number {
  const date = inFirstCycle(wallTime);
  if (part === 'year') return date.getUTCFullYear() + 400 * Math.floor(wallTime / CYCLE);
  if (part === 'quarter' || part === 'month') return Math.floor(date.getUTCMonth() / MONTHS_IN[part]) + 1;
  if (part === 'weekday') return date.getUTCDay() || 7;
  return part === 'day' ? date.getUTCDate() : part === 'hour' ? date.getUTCHours() : date.getUTCMinutes();
}

/** Whether the clock can repeat a unit, which is then two. A day is one however its hours go. */
export function isRepeatable(unit: CalendarUnit): boolean {
  return unit === 'hour' || unit === 'minute' || unit === 'second';
}

/** The first instant of the run of `step` units that holds an instant, in a zone or else in UTC. */
export function startInZone(
  instant: number,
  zone: TimeZone | undefined,
  unit: CalendarUnit,
  origin: number,
  step: number,
): number {
  if (zone === undefined) return startOnClock(instant, unit, origin, step);
  const wallTime = zone.wallTimeAt(instant);
  const start = startOnClock(wallTime, unit, origin, step);
  if (!isRepeatable(unit)) return zone.firstInstantAt(start);
  const atSameOffset = instant - (wallTime - start);
  if (zone.wallTimeAt(atSameOffset) === start) return atSameOffset;
  // The offset has changed since the run began. If the clock went back into a run that had ended, a new one starts at the change.
  const change = (zone.spansBetween(atSameOffset, instant).at(-1) as Span).start;
  return startOnClock(zone.wallTimeAt(change - 1), unit, origin, step) > start ? change : zone.firstInstantAt(start);
}
