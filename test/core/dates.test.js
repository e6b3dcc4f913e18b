import { runInNewContext } from 'node:vm';
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();

const [FIRST, SECOND] = [Date.UTC(2024, 0, 1), Date.UTC(1969, 0, 2)];
const at = (time) => new Date(time);
const foreign = (time) => runInNewContext(`new Date(${time})`);
const table = { day: [at(FIRST), at(SECOND), null, at(FIRST)], n: Int32Array.of(1, 2, 4, 8) };
const keys = [at(FIRST), at(SECOND), null];

test.each([
  ['groupingBy', L.groupingBy('day', L.summingInt('n')), new Map(keys.map((key, i) => [key, [9, 2, 4][i]]))],
  ['toMap', L.toMap('day', 'n', L.maxOf(L.naturalOrder())), new Map(keys.map((key, i) => [key, [8, 2, 4][i]]))],
  ['toSet', L.mapping('day', L.toSet()), new Set(keys)],
  ['countingDistinct', L.countingDistinct('day'), 2],
  ['approximateCountingDistinct', L.approximateCountingDistinct('day'), 2],
  ['minBy', L.minBy(L.comparing('day')), { day: at(SECOND), n: 2 }],
  ['greatest', L.mapping('day', L.greatest(2, L.naturalOrder())), [at(FIRST), at(FIRST)]],
  ['binning', L.countingDistinct(L.binning('day', 1e15)), 2],
])('equal dates are one value to %s', (_, collector, expected) => expectOnEveryPath(table, collector, expected));

test('a table has dates as its keys', async () => {
  await expectOnEveryPath(table, L.tabulating(['day'], { n: L.counting() }), [keys, [2, 1, 1]], {
    view: ({ day, n }) => [[...day], [...n]],
  });
});

test('dates run on the kernels and the workers, shared or not', () => {
  const shared = L.share(table);
  for (const source of [table, shared])
    expect(L.Stream.from(source).parallel().explain(L.groupingBy('day', L.counting()))).toMatchObject({
      engine: 'wasm',
      workers: 1,
    });
  L.release(shared);
});

test('the first date met stands for its equals, from any realm, and other objects go by identity', () => {
  const dates = [foreign(FIRST), at(FIRST), at(NaN), at(NaN)];
  const distinct = L.Stream.from(dates).distinct().toArray();
  expect(distinct.map((date) => dates.indexOf(date))).toEqual([0, 2]);
  expect(L.Stream.of({}, {}, 1, 1n, FIRST, at(FIRST)).collect(L.countingDistinct())).toBe(6);
});

test('maps and sets find dates by value, and still equal plain ones', () => {
  for (const source of [table, [...L.Stream.from(table)]]) {
    const map = L.Stream.from(source).collect(L.groupingBy('day', L.counting()));
    expect([map.get(foreign(FIRST)), map.has(at(SECOND)), map.has(at(0)), map.has(FIRST)]).toEqual([
      2,
      true,
      false,
      false,
    ]);
    expect(structuredClone(map)).toEqual(map);
    expect([map.delete(at(FIRST)), map.set(at(SECOND), 7).size]).toEqual([true, 2]);
  }
  expect(L.Stream.of(at(FIRST)).collect(L.toUnmodifiableSet()).has(at(FIRST))).toBe(true);
});

test('toMap with no merger refuses equal dates', async () => {
  await expectError(() => L.Stream.from(table).collect(L.toMap('day', 'n')), Error, 'DUPLICATE_KEY', '2024-01-01');
});

const times = [FIRST, SECOND, null];
test.each([
  ['dates', times.map((time) => time && at(time))],
  ['milliseconds', times],
  ['apache-arrow timestamps', arrow.vectorFromArray(times, new arrow.TimestampMicrosecond())],
  ['flechette timestamps', flechette.columnFromArray(times, flechette.timestamp(flechette.TimeUnit.SECOND))],
])('predicates compare %s with any instant', async (_, day) => {
  for (const instant of [at, foreign, Number]) {
    const predicates = [
      L.eq('day', instant(FIRST)),
      L.neq('day', instant(FIRST)),
      L.gte('day', instant(SECOND)),
      L.lt('day', instant(SECOND)),
      L.between('day', instant(0), instant(FIRST)),
      L.isIn('day', [instant(SECOND), instant(5)]),
    ];
    const counts = L.combining({ ...predicates.map((predicate) => L.filtering(predicate, L.counting())) });
    await expectOnEveryPath({ day }, counts, [1, 1, 2, 0, 1, 1], { view: Object.values });
  }
});

test('a date where a number is needed is called a date', async () => {
  const job = () => L.Stream.from(table).collect(L.summingDouble('day'));
  await expectError(job, TypeError, 'VALUE_TYPE', 'the date 2024-01-01T00:00:00.000Z in row 0');
});
