import { requireNumber, requireOneOf, selectorAndOptions } from '../../core/arguments.js';
import type { Operand } from '../../operands/operand.js';
import { dateParts, unitStarts } from '../../operands/time.js';
import type { CalendarUnit, DatePart, Instant, StartOptions, ZoneOptions } from '../../selectors/calendar.js';
import {
  DATE_PARTS,
  LENGTHS,
  MONTHS_IN,
  partOnClock,
  STEPPED_UNITS,
  startInZone,
  WEEKDAYS,
  weekOrigin,
} from '../../selectors/calendar.js';
import type { ComparedType } from '../../selectors/comparable.js';
import { identity, type Selector } from '../../selectors/selector.js';
import { LAST_INSTANT, timeZoneNamed } from '../../selectors/time-zone.js';
import { applying, type Expression, instantOrNumberReader, type One, type Operation } from '../expression.js';
import { expressionOf, planned } from '../plan.js';

/** An operation on whole milliseconds. Its result is `null` for a missing or invalid instant. */
function onInstants(
  name: string,
  selector: unknown,
  unit: CalendarUnit | DatePart,
  timeZone: string,
  gives: ComparedType,
  compute: (instant: number) => unknown,
  compile: (instants: Operand) => Operand,
): Expression {
  const operand = expressionOf(selector, `the selector of ${name}`);
  const read = instantOrNumberReader(operand, 'Double', name);
  const operation: Operation<One> = {
    name,
    gives,
    demands: () => [
      operand,
      { kind: 'need', need: unit === 'minute' || unit === 'second' ? 'clock' : 'calendar', timeZone },
    ],
    reader: () => (element) => {
      const instant = Math.floor(read(element) as number);
      return Math.abs(instant) <= LAST_INSTANT ? compute(instant) : null;
    },
    value: (compiler) => compile(compiler.numbers(operand, 'Double', name, true)),
  };
  return applying(operation, [operand]);
}

function requireStep(step: unknown, unit: CalendarUnit): void {
  const whole = STEPPED_UNITS[unit];
  const steps = Array.from({ length: whole ?? 1 }, (_, i) => i + 1).filter((each) => (whole ?? 1) % each === 0);
  const expected = whole
    ? `a number that divides ${whole} ${unit}s: ${steps.join(', ')}`
    : `1 for a ${unit}, as only seconds, minutes, hours and months take a step (for any other length, use binning)`;
  requireNumber(step, 'the step of startOf', expected, (given) => steps.includes(given));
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
    ['timeZone', 'weekStart', 'step'],
    first,
    second,
  );
  const { timeZone = 'UTC', weekStart = 'monday', step = 1 } = options;
  requireStep(step, unit);
  requireOneOf(weekStart, `the weekStart of ${name}`, WEEKDAYS);
  const zone = timeZoneNamed(timeZone, name);
  const origin = unit === 'week' ? weekOrigin(weekStart) : 0;
  const dateAt = (instant: number): Date | null => {
    const start = startInZone(instant, zone, unit, origin, step);
    return start < -LAST_INSTANT ? null : new Date(start);
  };
  // A step of 1 stays out of the plan, so that records which were saved without one still match.
  const settings = step === 1 ? { timeZone, weekStart } : { timeZone, weekStart, step };
  return planned(
    name,
    [unit, selector, settings],
    onInstants(name, selector, unit, timeZone, 'date', dateAt, (instants) => unitStarts(instants, unit, settings)),
  );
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
  requireOneOf(part, `the part of ${name}`, DATE_PARTS);
  const [selector = identity, { timeZone = 'UTC' }] = selectorAndOptions<ZoneOptions>(
    name,
    ['timeZone'],
    first,
    second,
  );
  const zone = timeZoneNamed(timeZone, name);
  const partAt = (instant: number): number => partOnClock(zone?.wallTimeAt(instant) ?? instant, part);
  return planned(
    name,
    [part, selector, { timeZone }],
    onInstants(name, selector, part, timeZone, 'number', partAt, (instants) => dateParts(instants, part, timeZone)),
  );
}
