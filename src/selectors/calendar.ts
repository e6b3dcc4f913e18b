import { requireOneOf, selectorAndOptions } from '../core/arguments.js';
import { fieldsOf, withPlan } from '../core/plan.js';
import { numberReader } from './family.js';
import type { AnySelector, Numeric, Reader, Selector } from './selector.js';
import { identity } from './selector.js';
import { LAST_INSTANT, timeZoneNamed } from './time-zone.js';

/** The units of one length on the clock, in milliseconds. */
export const LENGTHS = { week: 604_800_000, day: 86_400_000, hour: 3_600_000, minute: 60_000, second: 1000 } as const;
/** The other units, in months. */
export const MONTHS_IN = { year: 12, quarter: 3, month: 1 } as const;

/** What `startOf` rounds down to. */
export type CalendarUnit = keyof typeof MONTHS_IN | keyof typeof LENGTHS;

const PARTS = ['year', 'quarter', 'month', 'day', 'weekday', 'hour', 'minute'] as const;
const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;

/** What `datePart` gives. */
export type DatePart = (typeof PARTS)[number];

/** The options of `datePart`. */
export interface ZoneOptions {
  /** An IANA name such as `'Europe/Oslo'`; by default `'UTC'`. */
  timeZone?: string | undefined;
}

/** The options of `startOf`. */
export interface StartOptions extends ZoneOptions {
  /** The first day of a week; by default `'monday'`. */
  weekStart?: (typeof WEEKDAYS)[number] | undefined;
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

function startOnClock(wallTime: number, unit: CalendarUnit, origin: number): number {
  if (unit in LENGTHS) {
    const length = LENGTHS[unit as keyof typeof LENGTHS];
    return Math.floor((wallTime - origin) / length) * length + origin;
  }
  const date = inFirstCycle(wallTime);
  const month = date.getUTCMonth();
  const first = month - (month % MONTHS_IN[unit as keyof typeof MONTHS_IN]);
  return wallTime - date.getTime() + Date.UTC(date.getUTCFullYear(), first);
}

function partOnClock(wallTime: number, part: DatePart): number {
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

/** Reads whole milliseconds, or `undefined` for a missing or invalid instant. */
function instantReader(selector: unknown, owner: string): Reader<number | undefined> {
  const read = numberReader(selector as AnySelector, 'Double', owner, true);
  return (element) => {
    const instant = Math.floor(read(element) as number);
    return Math.abs(instant) <= LAST_INSTANT ? instant : undefined;
  };
}

/** The first instant of the unit that holds the element, as a `Date`; `null` for a missing or invalid one. */
export function startOf(unit: CalendarUnit, options?: StartOptions): (element: Instant) => Date | null;
/** The first instant of the unit that holds a value, as a `Date`; `null` for a missing or invalid one. */
export function startOf<T>(
  unit: CalendarUnit,
  selector: Selector<T, Instant> | undefined,
  options?: StartOptions,
): (element: T) => Date | null;
export function startOf(unit: CalendarUnit, first?: unknown, second?: unknown): (element: never) => Date | null {
  const name = 'startOf';
  requireOneOf(unit, `the unit of ${name}`, Object.keys({ ...MONTHS_IN, ...LENGTHS }));
  const [selector = identity, options] = selectorAndOptions<StartOptions>(
    name,
    ['timeZone', 'weekStart'],
    first,
    second,
  );
  const { timeZone = 'UTC', weekStart = 'monday' } = options;
  requireOneOf(weekStart, `the weekStart of ${name}`, WEEKDAYS);
  const [read, zone] = [instantReader(selector, name), timeZoneNamed(timeZone, name)];
  const origin = unit === 'week' ? weekOrigin(weekStart) : 0;
  const startAt = (instant: number): number => {
    if (zone === undefined) return startOnClock(instant, unit, origin);
    const wallTime = zone.wallTimeAt(instant);
    const start = startOnClock(wallTime, unit, origin);
    const atSameOffset = instant - (wallTime - start);
    return isRepeatable(unit) && zone.wallTimeAt(atSameOffset) === start ? atSameOffset : zone.firstInstantAt(start);
  };
  const select = (element: unknown): Date | null => {
    const instant = read(element);
    const start = instant === undefined ? -Infinity : startAt(instant);
    return start < -LAST_INSTANT ? null : new Date(start);
  };
  return withPlan(select, name, [unit, selector, { timeZone, weekStart }], fieldsOf(selector));
}

/** One part of the element's date or time. Months, days and weekdays count from 1, and Monday is 1. */
export function datePart(part: DatePart, options?: ZoneOptions): (element: Instant) => number | null;
/** One part of a value's date or time; `null` for a missing or invalid one. Months, days and weekdays count from 1, and Monday is 1. */
export function datePart<T>(
  part: DatePart,
  selector: Selector<T, Instant> | undefined,
  options?: ZoneOptions,
): (element: T) => number | null;
export function datePart(part: DatePart, first?: unknown, second?: unknown): (element: never) => number | null {
  const name = 'datePart';
  requireOneOf(part, `the part of ${name}`, PARTS);
  const [selector = identity, { timeZone = 'UTC' }] = selectorAndOptions<ZoneOptions>(
    name,
    ['timeZone'],
    first,
    second,
  );
  const [read, zone] = [instantReader(selector, name), timeZoneNamed(timeZone, name)];
  const select = (element: unknown): number | null => {
    const instant = read(element);
    return instant === undefined ? null : partOnClock(zone?.wallTimeAt(instant) ?? instant, part);
  };
  return withPlan(select, name, [part, selector, { timeZone }], fieldsOf(selector));
}
