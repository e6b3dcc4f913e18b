import { spawnSync } from 'node:child_process';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, test } from 'vitest';
import { PERIOD } from '../../src/selectors/time-zone.js';
import { ROOT, run } from '../package/installed.js';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(500);

const UNITS = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'];
const STEPS = [
  [6, 'month'],
  [2, 'hour'],
  [6, 'hour'],
  [20, 'minute'],
  [15, 'second'],
];
const PARTS = {
  year: (time) => time.year,
  quarter: (time) => Math.ceil(time.month / 3),
  month: (time) => time.month,
  day: (time) => time.day,
  weekday: (time) => time.dayOfWeek,
  hour: (time) => time.hour,
  minute: (time) => time.minute,
};
const ZONES = `UTC America/Chicago America/Sao_Paulo America/St_Johns America/Havana America/Asuncion Africa/Monrovia
  Europe/Amsterdam Europe/Dublin Asia/Kathmandu Asia/Tehran Australia/Lord_Howe Pacific/Apia Pacific/Chatham
  Pacific/Kwajalein Antarctica/Troll`.split(/\s+/);

const zoned = (ms, zone) => Temporal.Instant.fromEpochMilliseconds(ms).toZonedDateTimeISO(zone);

function expectedStart(time, unit, step = 1) {
  const date = time.toPlainDate();
  const firstDay = {
    year: () => date.with({ month: 1, day: 1 }),
    quarter: () => date.with({ month: date.month - ((date.month - 1) % 3), day: 1 }),
    month: () => date.with({ month: date.month - ((date.month - 1) % step), day: 1 }),
    week: () => date.subtract({ days: date.dayOfWeek - 1 }),
    day: () => date,
  }[unit];
  if (firstDay) return firstDay().toZonedDateTime(time.timeZoneId).epochMilliseconds;
  const rounding = { smallestUnit: unit, roundingMode: 'floor', roundingIncrement: step };
  const start = time.round(rounding);
  // Where the clock skipped the unit's start, the unit begins as the gap ends.
  const wasSkipped = !start.toPlainDateTime().equals(time.toPlainDateTime().round(rounding));
  const change = time.add({ nanoseconds: 1 }).getTimeZoneTransition('previous');
  if (wasSkipped) return change.epochMilliseconds;
  // A later time never has an earlier start: where the clock went back into a unit that had ended, a new one begins.
  const reopens =
    change !== null &&
    start.epochMilliseconds < change.epochMilliseconds &&
    start.epochMilliseconds < expectedStart(change.subtract({ milliseconds: 1 }), unit, step);
  return (reopens ? change : start).epochMilliseconds;
}

function instantsAround(zone) {
  const { int } = dice(seeded(3));
  const instants = Array.from({ length: 100 }, () => int(-3e12, 2e12));
  let time = zoned(Date.UTC(1880, 0), zone).getTimeZoneTransition('next');
  for (; time !== null && time.year < 2030; time = time.getTimeZoneTransition('next'))
    instants.push(...[-1, 0, int(1, 36e5), int(-9e7, 9e7)].map((step) => time.epochMilliseconds + step));
  return instants;
}

/** What the kernels make of each instant, by way of a group for each row. */
function inKernels(values, selector) {
  const stream = L.Stream.from({ row: Int32Array.from(values.keys()), time: Float64Array.from(values) });
  const collector = L.tabulating({ row: 'row', value: selector }, {});
  expect(stream.explain(collector).reason).not.toContain('function');
  return [...stream.collect(collector).value].map((value) => value?.valueOf() ?? null);
}
const byCalling = (values, selector) => values.map((time) => selector({ time })?.valueOf() ?? null);

describe.each(ZONES)('in %s', (timeZone) => {
  test('both sides of every transition are as in Temporal', () => {
    const instants = instantsAround(timeZone);
    const times = instants.map((ms) => zoned(ms, timeZone));
    for (const [selector, expected, name] of [
      ...UNITS.map((unit) => [L.startOf(unit, 'time', { timeZone }), (time) => expectedStart(time, unit), unit]),
      ...STEPS.map(([step, unit]) => [
        L.startOf(unit, 'time', { timeZone, step }),
        (time) => expectedStart(time, unit, step),
        `${step} ${unit}s`,
      ]),
      ...Object.entries(PARTS).map(([part, read]) => [L.datePart(part, 'time', { timeZone }), read, part]),
    ]) {
      const wanted = times.map(expected);
      expect(inKernels(instants, selector), name).toEqual(wanted);
      expect(byCalling(instants, selector), name).toEqual(wanted);
    }
  });
});

test.each(['UTC', 'Pacific/Auckland'])('the whole range of dates, and what lies outside it, in %s', (timeZone) => {
  const { int } = dice(seeded(4));
  const instants = [NaN, Infinity, 1e300, 8.64e15 + 1, 8.64e15, -8.64e15, -0.5, -0];
  for (let i = 0; i < 3000; i++) instants.push(int(-1e8, 1e8) * 864e5 - int(0, 1));
  for (const selector of [
    ...UNITS.map((unit) => L.startOf(unit, 'time', { timeZone, weekStart: 'saturday' })),
    ...Object.keys(PARTS).map((part) => L.datePart(part, 'time', { timeZone })),
  ]) {
    const results = inKernels(instants, selector);
    expect(results).toEqual(byCalling(instants, selector));
    expect(results.slice(0, 4)).toEqual([null, null, null, null]);
  }
});

test.each([
  ['hour', 'America/Chicago', ['2022-11-06T06:30Z', '2022-11-06T07:30Z'], ['2022-11-06T06:00Z', '2022-11-06T07:00Z']],
  ['day', 'America/Sao_Paulo', ['2018-11-04T12:00Z'], ['2018-11-04T03:00Z']],
  ['month', undefined, ['1969-12-31T23:59:59.999Z'], ['1969-12-01T00:00Z']],
])('the start of a %s in %s is the same on every path', async (unit, timeZone, times, starts) => {
  const expected = new Map([...starts.map((start) => [new Date(start), 1]), [null, 2]]);
  const dates = [...times.map((time) => new Date(time)), null, new Date(NaN)];
  const collector = L.groupingBy(L.startOf(unit, 'time', { timeZone }), L.counting());
  await expectOnEveryPath({ time: dates }, collector, expected);
  await expectOnEveryPath({ time: dates.map((date) => date && Number(date)) }, collector, expected);
});

test('a week starts on the day that is asked for', () => {
  const friday = new Date('2024-03-08T10:00Z');
  expect(L.startOf('week', { weekStart: 'sunday' })(friday)).toEqual(new Date('2024-03-03T00:00Z'));
  expect(L.startOf('week', { weekStart: 'friday' })(friday)).toEqual(new Date('2024-03-08T00:00Z'));
});

test('the last nanosecond of a year is in that year', () => {
  const data = BigInt64Array.of(BigInt(Date.UTC(2025, 0)) * 10n ** 6n - 1n, BigInt(Date.UTC(1900, 0)) * 10n ** 6n - 1n);
  const time = arrow.makeVector(arrow.makeData({ type: new arrow.TimestampNanosecond(), data }));
  const year = L.datePart('year', 'time');
  expect([...L.Stream.from({ time }).collect(L.groupingBy(year, L.counting())).keys()]).toEqual([2024, 1899]);
  expect(L.Stream.from({ time }).map(year).toArray()).toEqual([2024, 1899]);
});

test.each(['Asia/Kolkata', 'America/Los_Angeles'])("the host's zone, here %s, does not matter", async (zone) => {
  const code = `const L = require('lanefold');
    console.log(JSON.stringify([L.startOf('month')(0), L.startOf('day', { timeZone: 'Europe/Oslo' })(0), L.datePart('hour')(0)]));`;
  expect(await run(ROOT, 'env', `TZ=${zone}`, process.execPath, '-e', code)).toBe(
    '["1970-01-01T00:00:00.000Z","1969-12-31T23:00:00.000Z",0]',
  );
});

test.skipIf(spawnSync('javac', ['-version']).status !== 0)(
  "no zone of the JDK's changes back between two questions to Intl",
  async () => {
    expect(Number(await run(ROOT, 'java', 'test/selectors/Zones.java'))).toBeGreaterThan(PERIOD);
  },
);

test('bad arguments and values are named', async () => {
  await expectError(() => L.startOf('fortnight'), RangeError, 'ARGUMENT', "'week'", 'fortnight');
  await expectError(() => L.datePart('second'), RangeError, 'ARGUMENT', "'weekday'");
  await expectError(() => L.startOf('week', { weekStart: 0 }), TypeError, 'ARGUMENT', "'sunday'");
  await expectError(
    () => L.startOf('day', 't', { timeZone: 'Mars/Olympus' }),
    RangeError,
    'ARGUMENT',
    'Mars/Olympus',
    'IANA',
  );
  const counting = () => L.Stream.from({ t: [null, '2024-01-01'] }).collect(L.countingDistinct(L.startOf('day', 't')));
  await expectError(counting, TypeError, 'VALUE_TYPE', 'dates', `field 't' holds "2024-01-01" in row 1`);
});

test('a step must divide the next unit, and one of 1 leaves the plan as it was', async () => {
  await expectError(() => L.startOf('minute', { step: 7 }), RangeError, 'ARGUMENT', 'divides 60', '12, 15');
  await expectError(() => L.startOf('month', 't', { step: 0 }), RangeError, 'ARGUMENT', 'divides 12');
  await expectError(() => L.startOf('day', { step: 2 }), RangeError, 'ARGUMENT', 'binning');
  const recordBy = (options) =>
    L.Stream.of(0).collect(L.toRecord(L.groupingBy(L.startOf('hour', options), L.counting())));
  expect(recordBy({ step: 1 })).toEqual(recordBy({}));
});

test('times that are nearly all of one month each get their own, wherever the stray one stands', () => {
  const inMarch = Date.UTC(2024, 2, 10);
  for (const length of [64, 65, 66, 67])
    for (let stray = -1; stray < length; stray++) {
      const times = Float64Array.from({ length }, (_, row) =>
        row === stray ? Date.UTC(2024, row % 2 ? 3 : 1, 1) : inMarch + row,
      );
      const months = L.Stream.from({ times }).collect(L.toTable({ month: L.datePart('month', 'times') })).month;
      expect([...months]).toEqual([...times].map((time) => new Date(time).getUTCMonth() + 1));
    }
});
