import type { Vector } from '../columns/series.js';
import { Lane } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import type { CalendarUnit, DatePart, StartOptions } from '../selectors/calendar.js';
import { isRepeatable, LENGTHS, MONTHS_IN, startInZone, weekOrigin } from '../selectors/calendar.js';
import { DAY, timeZoneNamed } from '../selectors/time-zone.js';
import { calculated } from './arithmetic.js';
import { RELATION_CODES } from './comparisons.js';
import { both } from './masks.js';
import { Operand } from './operand.js';
import { shifting } from './zone-table.js';

const WHOLE_DOUBLES = { lane: Lane.F64, big: false };

/** Whole milliseconds, which are missing where no `Date` holds them. */
export function validInstants(source: Operand, dates: boolean): Operand {
  const compute = (rows: Rows): Vector => {
    const { machine, count } = rows;
    const values = source.cleared(rows);
    if (machine.kernels.areInstants(values, count)) return { address: values, present: rows.vector(source).present };
    const [address, mask] = [machine.scratch(8 * count), machine.scratch(count)];
    const areValid = machine.kernels.validInstants(values, count, address, mask);
    return { address, present: both(rows, rows.vector(source).present, areValid ? 0 : mask) };
  };
  const { work } = source;
  return work.once(`valid ${source.id}`, () => new Operand(work, { ...WHOLE_DOUBLES, nullable: true, dates }, compute));
}

function wallTimes(instants: Operand, timeZone: string): Operand {
  const shift = shifting(instants.work, timeZone, true);
  if (shift === undefined) return instants;
  return instants.derive(`in ${timeZone}`, WHOLE_DOUBLES, (rows) => shift(rows, rows.vector(instants).address));
}

function roundedDown({ machine, count }: Rows, values: number, step: number, origin = 0): number {
  const target = machine.scratch(8 * count);
  machine.kernels.roundDown(values, count, step, origin, target);
  return target;
}

function monthsAndStarts({ machine, count }: Rows, times: number): [months: number, starts: number] {
  const [months, starts] = [machine.scratch(8 * count), machine.scratch(8 * count)];
  machine.kernels.monthsOf(times, count, months, starts);
  return [months, starts];
}

function startsOnClock(rows: Rows, times: number, unit: CalendarUnit, origin: number, step: number): number {
  if (unit in LENGTHS) return roundedDown(rows, times, step * LENGTHS[unit as keyof typeof LENGTHS], origin);
  const [months, starts] = monthsAndStarts(rows, times);
  const run = step * MONTHS_IN[unit as keyof typeof MONTHS_IN];
  if (run > 1) rows.machine.kernels.startsOfMonths(roundedDown(rows, months, run), rows.count, starts);
  return starts;
}

/** What `startOf` gives for some milliseconds. */
export function unitStarts(values: Operand, unit: CalendarUnit, options: StartOptions): Operand {
  const { work } = values;
  const { timeZone = 'UTC', step = 1 } = options;
  const origin = unit === 'week' ? weekOrigin(options.weekStart) : 0;
  const instants = validInstants(values, false);
  const times = wallTimes(instants, timeZone);
  const starts = times.derive(`${step} ${unit} ${origin}`, WHOLE_DOUBLES, (rows) =>
    startsOnClock(rows, rows.vector(times).address, unit, origin, step),
  );
  const [toWall, toInstants] = [shifting(work, timeZone, true), shifting(work, timeZone, false)];
  work.facts.cost += 2;
  if (toWall === undefined || toInstants === undefined) return validInstants(starts, true);
  const zone = timeZoneNamed(timeZone, '');
  const atSameOffset = isRepeatable(unit) && calculated('minus', [instants, calculated('minus', [times, starts])]);
  const firstInstants = starts.derive('first instants', WHOLE_DOUBLES, (rows) => {
    const { machine, count } = rows;
    const { address } = rows.vector(starts);
    if (!atSameOffset) return toInstants(rows, address);
    const [guesses, areRight] = [rows.vector(atSameOffset).address, machine.scratch(count)];
    machine.kernels.maskRelation(RELATION_CODES['=='], toWall(rows, guesses), address, count, areRight);
    const target = machine.scratch(8 * count);
    machine.kernels.copyBytes(target, guesses, 8 * count);
    // The guess is wrong only in the few runs that hold a change of offset.
    const [own, marks] = [rows.vector(instants).address / 8, machine.u8.subarray(areRight, areRight + count)];
    for (let row = marks.indexOf(0); row >= 0; row = marks.indexOf(0, row + 1))
      machine.f64[target / 8 + row] = startInZone(machine.f64[own + row] as number, zone, unit, origin, step);
    return target;
  });
  return validInstants(firstInstants, true);
}

/** A part is `first` plus the number of steps from where the next larger unit starts. */
type Counting = [values: number, starts: number, step: number, first: number];

/** A part of a date, as `datePart` or one of a `Date`'s methods gives it. */
export type ClockPart = DatePart | 'month from 0' | 'weekday from 0' | 'second' | 'millisecond';

function countingOf(rows: Rows, times: number, part: ClockPart): Counting {
  if (part === 'millisecond') return [times, roundedDown(rows, times, LENGTHS.second), 1, 0];
  if (part === 'second') return [times, roundedDown(rows, times, LENGTHS.minute), LENGTHS.second, 0];
  if (part === 'weekday from 0') return [times, roundedDown(rows, times, LENGTHS.week, weekOrigin('sunday')), DAY, 0];
  if (part === 'minute') return [times, roundedDown(rows, times, LENGTHS.hour), LENGTHS.minute, 0];
  if (part === 'hour') return [times, roundedDown(rows, times, DAY), LENGTHS.hour, 0];
  if (part === 'weekday') return [times, roundedDown(rows, times, LENGTHS.week, weekOrigin()), DAY, 1];
  const [months, starts] = monthsAndStarts(rows, times);
  if (part === 'day') return [times, starts, DAY, 1];
  if (part === 'month from 0') return [months, roundedDown(rows, months, 12), 1, 0];
  if (part !== 'year') return [months, roundedDown(rows, months, 12), MONTHS_IN[part], 1];
  rows.machine.kernels.fillBytes(starts, 0, 8 * rows.count);
  return [months, starts, 12, 0];
}

/** What `datePart` gives for some milliseconds. */
export function dateParts(values: Operand, part: ClockPart, timeZone: string): Operand {
  const times = wallTimes(validInstants(values, false), timeZone);
  values.work.facts.cost += 2;
  return times.derive(part, { lane: Lane.I32, big: false }, (rows) => {
    const [counted, starts, step, first] = countingOf(rows, rows.vector(times).address, part);
    const target = rows.machine.scratch(4 * rows.count);
    rows.machine.kernels.stepsFrom(counted, starts, rows.count, step, first, target);
    return target;
  });
}
