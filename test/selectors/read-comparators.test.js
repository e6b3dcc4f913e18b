// A comparator that is read gives what the same one gives when it is hidden from the reader.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { elementsOf, plain, useWorkersEagerly } from '../support/paths.js';
import { hardTable } from '../support/random-arrows.js';

useWorkersEagerly(40);

const { o: _, ...columns } = hardTable(150);
const table = { ...columns, place: Int32Array.from(columns.e.keys()) };
const shared = L.share(table);
const [name, direction] = ['e', -1];
const byText = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

const JOBS = [
  (stream, order) => stream.sorted(order).map('place').toArray(),
  (stream, order) => stream.sorted(order).limit(7).map('place').toArray(),
  (stream, order) => stream.collect(L.maxBy(order)),
  (stream, order) => stream.collect(L.groupingBy('s', L.minBy(order))),
  (stream, order) => stream.collect(L.greatest(5, order)),
  (stream, order) => stream.collect(L.minAll(order)),
  (stream, order) => stream.collect(L.ranking(order)),
  (stream, order) => stream.collect(L.least(5, L.comparing('u').thenComparing(order))),
];

async function expectAsCalled(order) {
  const outcomeOf = (job) => Promise.resolve().then(job).then(plain, String);
  for (const job of JOBS)
    for (const stream of [
      () => L.Stream.from(shared).parallel({ threads: 2 }),
      () => L.Stream.from(table),
      () => L.Stream.from(elementsOf(table)),
    ])
      expect(await outcomeOf(() => job(stream(), order)), String(job)).toEqual(
        await outcomeOf(() => job(stream(), order.bind(null))),
      );
}

test.each([
  (a, b) => b.e - a.e || a.i - b.i,
  (a, b) => a.day - b.day,
  (a, b) => a.day.getTime() - b.day.getTime() || b.place - a.place,
  (a, b) => Math.abs(a.e) - Math.abs(b.e),
  (a, b) => a.w.length - b.w.length || byText(a.w, b.w),
  (a, b) => byText(b.big, a.big),
  (a, b) => direction * (a[name] - b[name]),
  ({ e: x }, { e: y }) => Math.sign(x * 0 - y * 0),
  (a, b) => {
    if (a.u !== b.u) return b.u - a.u;
    return a.s === b.s ? 0 : a.s < b.s ? -1 : 1;
  },
  (a, b) => {
    const difference = a.i - b.i;
    return difference !== 0 ? difference : -(a.e - b.e);
  },
])('%s runs on workers', async (order) => {
  expect(L.Stream.from(shared).parallel().explain(L.maxBy(order))).toMatchObject({ engine: 'wasm', copies: false });
  await expectAsCalled(order);
});

test.each([
  (a, b) => a.d - b.d,
  (a, b) => a.n - b.n || a.e - b.e,
  (a, b) => a.m - b.m,
  (a, b) => (a.n === b.n ? 0 : a.n < b.n ? -1 : 1),
  (a, b) => (a.day === b.day ? 0 : a.day < b.day ? -1 : 1),
  (a, b) => a.past - b.past,
  (a, b) => a.s - b.s,
  (a, b) => a.big - b.big,
  (a, b) => byText(a.t, b.t),
  (a, b) => a.place - b.place || a.h.length - b.h.length,
  (a, b) => a.absent - b.absent,
  (a, b) => [a.h.length, a.e - b.e][1],
  (a, b) => {
    const unused = a.h.length;
    return a.e - b.e || unused * 0;
  },
  (a, b) => (a.e > b.e ? 1 : -1),
  (a, b) => a.e > b.e,
  (a, b) => a.e - b.i,
  (a, b) => a.e - b.e + (a.i - b.i),
  (a, b) => Math.trunc((a.e - b.e) / 4),
  (a, b) => a.w.localeCompare(b.w),
])('%s, which may be inconsistent, gives what calling it gives', expectAsCalled);

test('numbers keep the order of their zeros', () => {
  const values = Float64Array.from({ length: 300 }, (_, i) => [0, -0, 1, -2][(i * i + (i >> 2)) % 4]);
  for (const order of [(a, b) => a - b, (a, b) => b - a])
    expect(L.Stream.from(values).sorted(order).toArray()).toEqual([...values].sort(order));
});
