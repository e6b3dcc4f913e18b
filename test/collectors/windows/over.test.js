import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { fileWriter } from '../../support/files.js';
import { byHand, elementsOf, expectError, expectOnEveryPath, plain, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(500);

const { int, pick, chance, random } = dice(seeded(26));
const LENGTH = 2600;
const column = (Kind, value) => Kind.from({ length: LENGTH }, (_, row) => value(row));
let now = -500;
const table = {
  id: column(Int32Array, (row) => row),
  t: column(Float64Array, () => (now += chance(0.002) ? 5000 : pick([0, 0, 1, 2.5]))),
  few: column(Array, () => pick(['a', 'a', 'b', null])),
  many: column(Int32Array, () => int(0, 700)),
  price: column(Array, () => (chance(0.1) ? null : int(1, 9999) / 100)),
  wild: column(Float64Array, () => (chance(0.01) ? pick([NaN, Infinity, 1e17, -0, 0, 1e-30]) : random() - 0.5)),
  big: column(BigInt64Array, () => 2n ** 60n + BigInt(int(-50, 50))),
  name: column(Array, () => `n${int(0, 300)}`),
  date: column(Array, () => new Date(int(0, 99))),
};
const rows = elementsOf(table);
const KEYS = [undefined, 'few', 'many', ['few', 'many']];

/** What `entryOf` gives for each row, given its group and its position there. */
function byDefinition(keys, entryOf) {
  const groups = new Map();
  const places = rows.map((row) => {
    const key = JSON.stringify([keys ?? []].flat().map((name) => row[name]));
    if (!groups.has(key)) groups.set(key, []);
    return [groups.get(key), groups.get(key).push(row) - 1];
  });
  return places.map(([group, i]) => entryOf(group, i) ?? null);
}

const expectEntries = (keys, collector, entryOf) =>
  expectOnEveryPath(table, keys ? L.over(keys, collector) : collector, byDefinition(keys, entryOf), {
    view: (entries) => entries.toArray(),
  });

describe.each(KEYS.map((keys) => [keys]))('by %s', (keys) => {
  test.each([
    ['price', 1],
    ['name', -2],
    ['big', 3],
    ['date', 0],
  ])('lagging of %s by %i', (name, offset) =>
    expectEntries(keys, L.lagging(name, offset), (group, i) => group[i - offset]?.[name]),
  );

  test.each([
    L.comparing('wild'),
    L.comparingLong('big').reversed(),
    L.comparing('price', L.nullsLast(L.reverseOrder())),
    L.comparing('few', L.nullsFirst(L.naturalOrder())).thenComparing('date').thenComparing('name'),
  ])('ranking %#', (order) =>
    expectEntries(keys, L.ranking(order), (group, i) => 1 + group.filter((row) => order(row, group[i]) < 0).length),
  );

  const WINDOWED = {
    sums: L.combining({
      n: L.counting(),
      sum: L.summingDouble('wild'),
      mean: L.mean('price'),
      big: L.summingLong('big'),
    }),
    spread: L.teeing(L.variance('price'), L.standardDeviation('wild', { population: true }), Array.of),
    extremes: L.teeing(L.minimum('name'), L.maximum('price'), Array.of),
    quantiles: L.combining({ middle: L.median('wild'), some: L.quantiles([0, 0.9], 'price'), big: L.median('big') }),
    estimates: L.approximateQuantiles([0.5], 'price'),
    others: L.combining({
      first: L.first('price'),
      line: L.regression('id', 'price'),
      names: L.countingDistinct('name'),
    }),
  };

  test.each(Object.entries(WINDOWED))('windows of %s', async (_, collector) => {
    await expectEntries(keys, L.rolling(3, collector), (group, i) =>
      i < 2 ? null : byHand(collector, group.slice(i - 2, i + 1)),
    );
    await expectEntries(keys, L.rolling({ by: 't', span: 60 }, collector), (group, i) =>
      byHand(
        collector,
        group.slice(0, i + 1).filter(({ t }) => t > group[i].t - 60),
      ),
    );
  });
});

test.each([L.mean('price'), L.minimum('price'), L.summingDecimal('price', 1), L.summingLong('big')])(
  "each row gets its group's result %#",
  (collector) => expectEntries('many', collector, (group) => byHand(collector, group)),
);

test('a window that loses thousands of values at once', () => {
  const t = Float64Array.from({ length: 9000 }, (_, row) => Math.floor(row / 4500));
  const sums = L.Stream.from({ t }).collect(L.rolling({ by: 't', span: 1 }, L.summingDouble(L.plus('t', 0.5))));
  expect([sums.at(4499), sums.at(4500), sums.at(-1)]).toEqual([2250, 1.5, 6750]);
});

test("they are DuckDB's window functions", async () => {
  const { query } = await fileWriter();
  const values = rows.map(({ id, t, many, price }) => `(${id}, ${t}, ${many % 9}, ${price})`);
  const theirs =
    await query(`select lag(price) over w, lead(price, 2) over w, rank() over (partition by k order by price nulls last)::int,
      sum(price) over (partition by k), median(price) over (w rows 9 preceding), avg(price) over (w rows unbounded preceding),
      count(*) over (partition by k order by t * 1e5 + id range 995000 preceding)::int
    from (select id, t::double t, k, price::double price from (values ${values}) v(id, t, k, price)) window w as (partition by k order by id) order by id`);
  const columns = [
    L.lagging('price'),
    L.lagging('price', -2),
    L.ranking(L.comparing('price', L.nullsLast(L.naturalOrder()))),
    L.summingDouble('price'),
    L.rolling(10, L.median('price'), { partial: true }),
    L.rolling(Infinity, L.mean('price')),
    L.rolling({ by: 't', span: 10 }, L.counting()),
  ].map((collector) => L.Stream.from(table).collect(L.over(L.remainder('many', 9), collector)));
  const isClose = (ours, their) => (their === null ? !ours : Math.abs(ours - their) <= 1e-12 * their);
  expect(theirs.flatMap((row, id) => row.filter((their, i) => !isClose(columns[i].at(id), their)))).toEqual([]);
  expect(theirs.length).toBe(LENGTH);
});

test('they are columns of a table, beside selectors and in their places', async () => {
  const trades = { k: ['a', 'b', 'a'], x: Int32Array.of(1, 2, 3), t: [0, 5, 10] };
  const collector = L.toTable({
    before: L.over('k', L.lagging('x')),
    x: 'x',
    n: L.rolling({ by: 't', span: 10 }, L.counting()),
    all: L.over([], L.summingInt('x')),
  });
  const made = L.Stream.from(trades).collect(collector);
  expect(Object.entries(plain(made))).toEqual([
    ['before', { column: [null, null, 1] }],
    ['x', { Int32Array: [1, 2, 3] }],
    ['n', { column: [1, 2, 2] }],
    ['all', { column: [6, 6, 6] }],
  ]);
  expect(L.Stream.from(trades).explain(collector).engine).toBe('wasm');
  expect(plain(L.Stream.empty().collect(collector)).all).toEqual({ column: [] });
  await expectError(() => L.toTable({ n: L.counting() }), TypeError, 'ARGUMENT', "'n'", 'put that in over');
});

test('functions are called once for each row, and over nests', () => {
  let calls = 0;
  const key = (row) => (calls++ >= 0 ? row.few : 0);
  const nested = L.Stream.from(table).collect(
    L.over(
      key,
      L.over(
        'many',
        L.ranking((a, b) => a.id - b.id),
      ),
    ),
  );
  expect([nested.toArray(), calls]).toEqual([byDefinition(['few', 'many'], (_, i) => i + 1), LENGTH]);
  const grouped = L.Stream.from(table).collect(L.groupingBy('few', L.over('many', L.counting())));
  expect(grouped.get('b').toArray()).toEqual(
    byDefinition(['few', 'many'], (group) => group.length).filter((_, row) => rows[row].few === 'b'),
  );
});

test('a span takes dates, and bigints to the last digit', async () => {
  const counts = L.rolling({ by: 't', span: 10 }, L.counting());
  const times = [0, 5, 10, 10, 30];
  for (const t of [times, times.map((ms) => new Date(ms)), BigInt64Array.from(times, (ms) => 2n ** 62n + BigInt(ms))])
    await expectOnEveryPath({ t }, counts, [1, 2, 2, 3, 1], { view: (entries) => entries.toArray() });
});

test('bad input names its row and its cure', async () => {
  const counts = L.rolling({ by: 't', span: 10 }, L.counting());
  const of = (t, collector) => () => L.Stream.from({ k: [1, 2, 1, 2], t }).collect(collector);
  await expectError(of([5, 1, 6, 7], counts), RangeError, 'VALUE_RANGE', 'in row 1', 'sorted(comparing("t"))');
  await expectError(of([5, 1, 4, 7], L.over('k', counts)), RangeError, 'VALUE_RANGE', 'holds 4 in row 2, after 5');
  await expectError(of([1, 2, 3, null], counts), TypeError, 'MISSING_VALUE', 'in row 3');
  await expectError(of([NaN, 2, 3, 4], counts), TypeError, 'MISSING_VALUE', 'in row 0');
  await expectError(
    of([1, null, 3, 4], L.over('k', L.ranking(L.comparing('t')))),
    TypeError,
    'MISSING_VALUE',
    'row 1',
    'nullsLast',
  );
  await expectError(of([1, 'a', 3, 4], L.ranking(L.comparing('t'))), TypeError, 'NOT_COMPARABLE');
  await expectError(() => L.rolling({ by: 't', span: 0 }, L.counting()), RangeError, 'ARGUMENT', 'span');
  await expectError(() => L.lagging('t', 0.5), RangeError, 'ARGUMENT', 'offset');
  await expectError(() => L.ranking(5), TypeError, 'ARGUMENT', 'comparator');
});

test.each([3, 900, 9000])('large groups with %d different keys are ranked as sorting ranks them', (keys) => {
  const odd = [-0, 0, NaN, Infinity, null];
  const rows = Array.from({ length: 20_000 }, (_, i) => ({
    k: i % 3 === 0,
    x: odd[i % 50] === undefined ? ((i * 7919) % keys) / 100 : odd[i % 50],
  }));
  const order = L.comparing('x', L.nullsFirst(L.reverseOrder()));
  const expected = new Map();
  for (const k of [false, true]) {
    const sorted = rows.filter((row) => row.k === k).sort(order);
    for (const [i, row] of sorted.entries())
      expected.set(row, i > 0 && order(sorted[i - 1], row) === 0 ? expected.get(sorted[i - 1]) : i + 1);
  }
  expect(
    L.Stream.from(rows)
      .collect(L.over('k', L.ranking(order)))
      .toArray(),
  ).toEqual(rows.map((row) => expected.get(row)));
});
