import * as L from 'lanefold';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { expectError } from '../support/paths.js';

const NOW = Date.UTC(2025, 0, 1);
beforeEach(() => vi.useFakeTimers({ now: NOW, toFake: ['Date'] }));
afterEach(() => vi.useRealTimers());

const lastMinute = (options, collector = L.counting()) =>
  L.recent({ by: 't', span: 60_000, step: 1000, ...options }, collector);
const events = (count, t) => Array.from({ length: count }, () => ({ t }));
const FEEDS = {
  accept: (live, rows) => rows.forEach((row) => void live.accept(row)),
  objects: (live, rows) => live.add(rows),
  columns: (live, rows) => live.add({ t: Float64Array.from(rows, ({ t }) => t) }),
  'columns of dates': (live, rows) => live.add({ t: rows.map(({ t }) => new Date(t)) }),
};

test.each(Object.entries(FEEDS))('a stray time is refused, by %s', async (_, feed) => {
  const live = L.accumulator(lastMinute());
  feed(live, events(500, NOW));
  await expectError(
    () => feed(live, [{ t: NOW + 864e5 }, ...events(3000, NOW)]),
    RangeError,
    'VALUE_RANGE',
    'clock: false',
  );
  feed(live, events(500, NOW));
  expect([live.result(), L.accumulator(lastMinute(), { from: live.toRecord() }).result()]).toEqual([1000, 1000]);
});

test.each(Object.entries(FEEDS))('a fast clock takes nothing from the others, by %s', (_, feed) => {
  const live = L.accumulator(lastMinute());
  feed(live, [...events(2000, NOW - 50_000), { t: NOW + 30_000 }, { t: NOW }]);
  const restarted = L.accumulator(lastMinute(), { from: live.toRecord() });
  expect([live.result(), restarted.result()]).toEqual([2001, 2001]);
  vi.setSystemTime(NOW + 30_000);
  expect([live.result(), restarted.result()]).toEqual([2, 2]);
});

test('advance moves the present, also in a record', () => {
  const live = L.accumulator(lastMinute());
  live.accept({ t: NOW });
  live.advance(NOW + 864e5);
  const restarted = L.accumulator(lastMinute(), { from: live.toRecord() });
  for (const each of [live, restarted]) {
    each.add(events(2, NOW + 864e5));
    expect(each.result()).toBe(2);
  }
});

test('old times end the window themselves, and without the clock so do any', () => {
  const table = { t: [0, 70_000, 80_000] };
  expect(L.Stream.from(table).collect(lastMinute())).toBe(2);
  expect(L.Stream.from({ t: Int32Array.from(table.t) }).collect(lastMinute())).toBe(2);
  expect(L.Stream.from({ t: [NOW, 2 * NOW, 2 * NOW + 1] }).collect(lastMinute({ clock: false }))).toBe(2);
  const record = L.Stream.from(table).collect(L.toRecord(lastMinute({ clock: false })));
  expect(L.mergeRecords(lastMinute(), [record])).toBe(2);
});

test("the caller's dates are not the state's", () => {
  const live = L.accumulator(
    L.combining({ max: L.maximum('t'), first: L.first('t'), days: L.groupingBy('t', L.counting()) }),
  );
  const t = new Date(2000);
  live.accept({ t });
  t.setTime(1000);
  live.accept({ t });
  const expected = {
    max: new Date(2000),
    first: new Date(2000),
    days: new Map([2000, 1000].map((ms) => [new Date(ms), 1])),
  };
  const { max, first, days } = live.result();
  expect({ max, first, days }).toEqual(expected);
  for (const date of [max, first, ...days.keys()]) date.setTime(0);
  expect(live.result()).toEqual(expected);
});

test.each([
  [lastMinute({}, L.maximum('v')), { t: NOW - 5000, v: 5 }, { t: NOW, v: '12' }],
  [L.tabulating('v', { n: L.counting() }, { sorted: true }), { v: 200 }, { v: '200' }],
])('a value that would spoil the result is refused by its own call, %#', async (collector, good, bad) => {
  const live = L.accumulator(collector);
  live.accept(good);
  const before = live.result();
  await expectError(() => live.accept(bad), TypeError, 'NOT_COMPARABLE');
  await expectError(() => live.add([good, bad]), TypeError, 'NOT_COMPARABLE');
  expect(live.result()).toEqual(before);
});
