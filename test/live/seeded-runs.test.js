// Seeded runs of every call, against the four functions on the rows that should have been kept.
import { tableFromArrays } from 'apache-arrow';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { EVERY_COLLECTOR, ROWS } from '../support/every-collector.js';
import { byHand, elementsOf, plain } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';
import { planner, randomTable } from '../support/random-plans.js';

/** Only the values count, as objects do not say what kind of array they came from. */
const text = (result) =>
  JSON.stringify(plain(result), (_, value) =>
    typeof value === 'number' || typeof value === 'bigint'
      ? `${typeof value} ${Object.is(value, -0) ? '-0' : value}`
      : value,
  )?.replace(/"\w+Array":/g, '"column":');

const columnsOf = (rows) =>
  Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));

function keptOf(rows, advances, { span, step }) {
  const stepOf = (time) => Math.floor(time / step);
  const timed = rows.filter(({ t }) => Number.isFinite(t));
  const last = [...timed.map(({ t }) => t), ...advances].reduce((most, t) => Math.max(most, stepOf(t)), -Infinity);
  return timed.filter(({ t }) => stepOf(t) > last - span / step).sort((a, b) => stepOf(a.t) - stepOf(b.t));
}

/** Each way to add some rows. Those that lend buffers spoil them afterwards. */
const WAYS = [
  (live, rows) => {
    for (const row of rows) live.accept(row);
  },
  (live, rows) => live.add(rows),
  (live, rows) => live.add(rows.values()),
  (live, rows) => live.add(L.Stream.from([...rows, null]).filter((row) => row !== null)),
  (live, rows) => {
    const table = columnsOf(rows);
    const typed = {
      id: Float64Array.from(table.id),
      n: Float64Array.from(table.n),
      big: BigInt64Array.from(table.big),
    };
    live.add({ ...table, ...typed });
    for (const column of Object.values(typed)) column.fill(column[0]);
    for (const column of Object.values(table)) column.fill(null);
  },
];

test.each(Object.entries(EVERY_COLLECTOR).map((entry, seed) => [...entry, seed]))('%s', (name, collector, seed) => {
  const { int, pick, chance } = dice(seeded(seed));
  const shape = pick([
    { span: 12, step: 4 },
    { span: 150, step: 1 },
  ]);
  const both = L.combining({ ever: collector, window: L.recent({ by: 't', ...shape }, collector) });
  const [rows, advances, given] = [[], [], []];
  let live = L.accumulator(both);
  let now = -200;
  const timeOfNext = () => (chance(0.03) ? pick([null, NaN, Infinity]) : now - (chance(0.1) ? int(0, 170) : 0.5));
  for (let call = 0; call < 50; call++) {
    now += chance(0.03) ? 1000 : int(0, 8);
    const batch = Array.from({ length: pick([1, 1, 2, 9, 40, 300]) }, (_, i) => ({
      ...pick(ROWS),
      id: rows.length + i,
      t: timeOfNext(),
    }));
    pick(WAYS)(live, batch);
    rows.push(...batch);
    // That collector's own window is not one of times.
    if (chance(0.15) && name !== 'recent') {
      advances.push(now + int(-9, 9));
      live.advance(pick([Number, BigInt, (time) => new Date(time)])(advances.at(-1)));
    }
    if (chance(0.1)) {
      const from = live.toRecord();
      live.close();
      live = L.accumulator(both, { from });
    }
    if (!chance(0.3) && call < 49) continue;
    const result = live.result();
    const expected = text({ ever: byHand(collector, rows), window: byHand(collector, keptOf(rows, advances, shape)) });
    expect(text(result) === expected, `call ${call}`).toBe(true);
    given.push([result, expected]);
  }
  for (const [result, expected] of given) expect(text(result) === expected).toBe(true);
});

test.each(Array.from({ length: 60 }, (_, seed) => seed))('random plan %i', (seed) => {
  const roll = dice(seeded(1000 + seed));
  const table = randomTable(roll);
  const collector = planner(roll, seed % 3 === 0)(roll.int(0, 3));
  const rows = elementsOf(table);
  const live = L.accumulator(collector);
  for (let start = 0, end = 0; start < rows.length; start = end) {
    end += roll.pick([1, 30, 700, 3000]);
    const batch = Object.fromEntries(Object.entries(table).map(([name, column]) => [name, column.slice(start, end)]));
    if (seed % 2) live.add(batch);
    else roll.pick(WAYS.slice(0, 2))(live, rows.slice(start, end));
    if (roll.chance(0.1)) live.result();
  }
  expect(text(live.result()) === text(byHand(collector, rows))).toBe(true);
});

test('a field may change its type between calls', () => {
  const collector = L.groupingBy('k', L.combining({ total: L.summingDouble('x'), middle: L.median('x') }));
  const column = (Kind, value) => Kind.from({ length: 500 }, (_, row) => value(row));
  const batches = [
    { k: column(Int32Array, (row) => row % 3), x: column(Int32Array, (row) => row) },
    { k: column(Array, (row) => `k${row % 3}`), x: column(Float64Array, (row) => row / 7) },
    { k: column(Float64Array, (row) => row % 4), x: column(BigInt64Array, BigInt) },
    { k: column(Array, (row) => [null, 'k1', 2][row % 3]), x: column(Array, (row) => [null, 1n, 0.5][row % 3]) },
  ];
  const sources = [...batches, ...batches.slice(0, 3).map(tableFromArrays), ...batches.map(elementsOf)];
  const live = L.accumulator(collector);
  for (const source of sources) for (let again = 0; again < 3; again++) live.add(source);
  const rows = [...batches, ...batches.slice(0, 3), ...batches].flatMap((batch) => Array(3).fill(elementsOf(batch)));
  expect(plain(live.result())).toEqual(plain(byHand(collector, rows.flat())));
});

test('a table keeps the kinds of column that all its batches have', () => {
  const live = L.accumulator(L.tabulating(['a', 'b'], { n: L.counting() }));
  live.add({ a: Int16Array.of(1), b: Uint8Array.of(2) });
  live.add({ a: Int16Array.of(3), b: Int32Array.of(4) });
  expect(live.result()).toEqual({ a: Int16Array.of(1, 3), b: Float64Array.of(2, 4), n: Float64Array.of(1, 1) });
});

test('long columns may be reused, and results may be written to', () => {
  const values = Float64Array.from({ length: 40_000 }, (_, i) => i);
  const live = L.accumulator(L.combining({ middle: L.median('x'), table: L.toTable() }));
  live.add({ x: values });
  values.fill(-1);
  live.result().table.x.fill(-2);
  expect([live.result().middle, live.result().table.x[7]]).toEqual([19_999.5, 7]);
  const ofObjects = L.accumulator(L.toTable());
  ofObjects.add(Array.from({ length: 40_000 }, (_, x) => ({ x })));
  ofObjects.result().x.fill(-2);
  expect(ofObjects.result().x[7]).toBe(7);
});

test('a function is called once for each element, with the outer state of that moment', () => {
  let [rate, calls] = [1, 0];
  const worth = (row) => {
    calls++;
    return row.x * rate;
  };
  const live = L.accumulator(
    L.combining({ called: L.summingDouble(worth), found: L.summingDouble(L.lookup('x', (x) => x * rate)) }),
  );
  const alone = L.accumulator(L.summingDouble(worth));
  for (rate = 1; rate <= 1000; rate++) for (const each of [live, alone]) each.accept({ x: 2 });
  expect([live.result(), alone.result(), calls]).toEqual([{ called: 1_001_000, found: 1_001_000 }, 1_001_000, 2000]);
});

test('more accumulators than may have open jobs take turns', () => {
  const all = Array.from({ length: 50 }, () => L.accumulator(L.groupingBy('k', L.summingDouble('x'))));
  for (let x = 1; x <= 600; x++) for (const [k, live] of all.entries()) live.accept({ k, x });
  expect(all.map((live) => [...live.result()])).toEqual(all.map((_, k) => [[k, 180_300]]));
});
