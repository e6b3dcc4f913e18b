import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { elementsOf, errorOf, expectError, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(50);
const { Stream, comparing } = L;
const { int, pick } = dice(seeded(5));
const filled = (make) => Array.from({ length: 400 }, make);
const TABLE = {
  id: new Int32Array(400).map((_, i) => i),
  x: Float64Array.from(filled(() => pick([-0, 0, NaN, -Infinity, int(-9, 9) / 2]))),
  n: Int8Array.from(filled(() => int(-5, 5))),
  u: Uint32Array.from(filled(() => 2 ** 32 - int(1, 20))),
  big: BigUint64Array.from(filled(() => 2n ** 63n + BigInt(int(-9, 9)))),
  s: filled(() => pick(['a', 'b', 'é'])),
  gap: filled(() => pick([1, 2, null])),
  word: filled(() => pick(['a', 'b', null])),
};
const SHARED = L.share(TABLE);
const halves = [0, 200].map((start) =>
  Object.fromEntries(Object.entries(TABLE).map(([name, column]) => [name, column.slice(start, start + 200)])),
);
const STREAMS = {
  table: () => Stream.from(TABLE),
  workers: () => Stream.from(SHARED).parallel({ threads: 2 }),
  objects: () => Stream.from(elementsOf(TABLE)),
  batches: () => Stream.fromBatches(halves),
};
/** An operation with an effect keeps all that follows element by element. */
const oneByOne = () => Stream.from(TABLE).peek(() => {});

test.each(
  Object.entries({
    ...Object.fromEntries(
      ['x', 'n', 'u', 'big'].flatMap((name) => [
        [`sorted ${name}`, (s) => s.map(name).sorted().toArray()],
        [`reversed ${name}`, (s) => s.map(name).sorted(L.reverseOrder()).skip(3).toArray()],
        [`distinct ${name}`, (s) => s.map(name).distinct().toArray()],
        [
          `distinct and sorted ${name}`,
          (s) => s.filter(L.gt('id', 5)).map(name).distinct().sorted().limit(4).toArray(),
        ],
      ]),
    ),
    'distinct with missing values': (s) => s.map('gap').distinct().toArray(),
    'placed missing values': (s) => s.map('gap').sorted(L.nullsFirst(L.naturalOrder())).toArray(),
    'a stable top': (s) => s.sorted(comparing('n').reversed()).limit(30).toArray(),
    'a page': (s) =>
      s
        .filter((row) => row.n > 0)
        .sorted(comparing('s').thenComparing('x'))
        .skip(10)
        .map('id')
        .limit(10)
        .toArray(),
    'the first': (s) => s.sorted(comparing('gap', L.nullsFirst(L.naturalOrder()))).findFirst(),
    'one element with no key': (s) =>
      s
        .filter(L.eq('id', TABLE.gap.indexOf(null)))
        .sorted(comparing('gap'))
        .limit(2)
        .toArray(),
    'a numeric stream': (s) => s.mapToLong('n').sorted().limit(7).sum(),
  }),
)('%s gives what it gives element by element', async (_, job) => {
  for (const [name, stream] of Object.entries(STREAMS)) expect(await job(stream()), name).toEqual(job(oneByOne()));
});

test.each(['gap', 'word'])('a missing %s is an error still, even far from the top', async (name) => {
  for (const stream of Object.values(STREAMS)) {
    await expectError(() => stream().sorted(comparing(name)).limit(1).toArray(), TypeError, 'MISSING_VALUE', name);
    await expectError(() => stream().map(name).sorted().toArray(), TypeError, 'MISSING_VALUE');
  }
});

test('the kernels take a top and a distinct, and explain says so', () => {
  expect(STREAMS.workers().sorted(comparing('x')).limit(5).explain(L.toList())).toEqual({
    engine: 'wasm',
    workers: 2,
    copies: false,
  });
  expect(STREAMS.workers().map('n').distinct().explain(L.counting())).toEqual({
    engine: 'wasm',
    workers: 2,
    copies: false,
  });
});

test('the source is left as it is, keys keep its kind, and no row is named that it does not have', async () => {
  const values = Int16Array.of(3, 1, 3);
  expect(Stream.from(values).sorted().collect(L.tabulating(L.identity, {})).key).toEqual(Int16Array.of(1, 3));
  expect(values).toEqual(Int16Array.of(3, 1, 3));
  expect(
    (await errorOf(() => Stream.from(Float64Array.of(2, 0.5)).sorted().collect(L.summingInt()))).message,
  ).not.toContain('row');
  expect(
    Stream.range(0, 2 ** 50)
      .distinct()
      .limit(2)
      .toArray(),
  ).toEqual([0, 1]);
});

test.each([0, 1, 7, 49, 51, 400, 401])('the first %i by a called comparator are those of a stable sort', (most) => {
  const calls = [];
  const byN = (a, b) => calls.push(a) && (a?.n ?? 0) - (b?.n ?? 0);
  const rows = elementsOf(TABLE);
  for (const elements of [rows, rows.with(3, undefined)]) {
    const expected = [...elements.keys()].sort((a, b) => byN(elements[a], elements[b])).map((i) => elements[i]);
    const stream = () => Stream.from(new Set(elements)).peek(() => {});
    expect(stream().sorted(byN).limit(most).toArray()).toEqual(expected.slice(0, most));
    expect(stream().sorted(byN).skip(2).limit(most).toArray()).toEqual(expected.slice(2, 2 + most));
  }
});
