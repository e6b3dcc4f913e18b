// A function that is called sees what it would see in a loop over objects.
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { elementsOf, expectError, expectOnEveryPath, plain, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();
const ROWS = 600;
const newTable = () => ({
  a: Int32Array.from({ length: ROWS }, (_, i) => 1 + (i % 3)),
  b: new Float64Array(ROWS).fill(5),
  1000: new Float64Array(ROWS).fill(7),
  day: Array.from({ length: ROWS }, (_, i) => new Date(36e5 * i)),
});
/** Compiled here, so that the test runner leaves its source as it is. */
const sloppy = (source) =>
  new Function('helper', `return ${source}`)((row) => Object.assign(row, { total: 2 * row.a }));

describe.each([
  ['a table', () => L.Stream.from(newTable())],
  ['shared columns', () => L.Stream.from(L.share(newTable())).parallel()],
  ['objects', () => L.Stream.from(elementsOf(newTable()))],
  ['an iterator', () => L.Stream.from(elementsOf(newTable()).values())],
  ['batches', () => L.Stream.fromBatches([newTable()])],
])('on %s', (_, stream) => {
  test.each([
    ['(r) => { r.total = r.a * 2; return r.total > 2; }', 'total'],
    ['(r) => helper(r).total > 2', 'total'],
    ['(r) => (r.a *= 2) > 2', 'a'],
    ['(r) => r.a++', 'a'],
    ['(r) => --(r.a)', 'a'],
    ['(r) => ([r.a, r.b] = [r.b, r.a])', 'b'],
    ['(r) => ({ x: r.b } = { x: 9 })', 'b'],
    ['(r) => { for (r.b of [3]); return true; }', 'b'],
    ['(r) => delete r.b || true', 'b'],
    ['({ day }) => day.setUTCHours(1)', 'day'],
  ])('what %s writes is read after it', async (source, name) => {
    const writer = sloppy(source);
    const kept = elementsOf(newTable()).filter((row) => writer(row));
    const total = kept.reduce((sum, row) => sum + Number(row[name] ?? 0), 0);
    const readers = [L.plus(L.coalesce(name, 0), 0), sloppy(`(r) => +(r.${name} ?? 0)`), (r) => Number(r[name] ?? 0)];
    for (const reader of [...readers, ...(name === 'total' ? [name] : [])]) {
      const sum = L.summingDouble(reader);
      expect(await stream().filter(writer).collect(sum)).toBe(total);
      expect(await stream().collect(L.filtering(writer, sum))).toBe(total);
      expect((await stream().collect(L.groupingBy((r) => Boolean(writer(r)), sum))).get(true)).toBe(total);
    }
    expect(
      await stream()
        .filter(writer)
        .collect(L.maxBy(L.comparingDouble(readers[0]))),
    ).toEqual(L.Stream.from(kept).collect(L.maxBy(L.comparingDouble(readers[0]))));
  });

  test('a row that is kept shows what a later function wrote', async () => {
    const both = L.combining({ best: L.maxBy(L.comparing('a')), n: L.summingInt((r) => r.b++) });
    expect((await stream().collect(both)).best.b).toBe(6);
  });

  test('two functions are given the very same row', async () => {
    const marked = new WeakSet();
    expect(
      await stream()
        .filter((r) => marked.add(r))
        .filter((r) => marked.has(r))
        .count(),
    ).toBe(ROWS);
  });

  test('a field that nothing writes is still an error', async () => {
    await expectError(
      () => stream().filter(sloppy('(r) => helper(r)')).collect(L.summingInt('totl')),
      TypeError,
      'UNKNOWN_FIELD',
      'totl',
    );
  });

  test.each([
    '(r) => r.a > 1 ?? r.a < 0',
    '(r) => (r.a > 1 ?? r.a < 0) ? 2 : 3',
    '({ 1e3: x }) => Number(x)',
    '({ 0x3e8: x }) => Number(x)',
    'function f(r) { return f.arguments[0].b; }',
    '(r) => r.hasOwnProperty <!-- \n ("b")',
    '(r) => r.hasOwnProperty \n--> \n ("b")',
  ])('%j gives what it gives when it is called', async (source) => {
    const compute = sloppy(source);
    const results = elementsOf(newTable()).map((row) => compute(row));
    expect(await stream().filter(compute).count()).toBe(results.filter(Boolean).length);
    expect([...(await stream().collect(L.groupingBy(compute, L.counting()))).keys()]).toEqual([...new Set(results)]);
  });
});

test('a function that writes nothing which is read after it leaves the job on the kernels', () => {
  const engineOf = (collector) => L.Stream.from(newTable()).explain(collector).engine;
  expect(engineOf(L.groupingBy('a', L.summingInt(sloppy('(r) => helper(r).total'))))).toBe('wasm');
  expect(engineOf(L.filtering(sloppy('(r) => { const x = r.a; return x >= 2 && r.b == 5; }'), L.summingInt('a')))).toBe(
    'wasm',
  );
  expect(engineOf(L.filtering(sloppy('(r) => r.a++'), L.summingInt('b')))).toBe('wasm');
});

test('toTable takes no inherited value for a field, however many objects there are', () => {
  for (const length of [200, 3000]) {
    const rows = [...Array.from({ length }, () => ({ driver: 'a', constructor: 'b' })), { driver: 'c', team: 'd' }];
    const table = L.Stream.from(rows).collect(L.toTable());
    expect(L.Stream.from(table).toArray().at(-1)).toEqual({ driver: 'c', constructor: null, team: 'd' });
  }
});

test('a Decimal counts as its nearest number', async () => {
  const usd = [1050n, null, 225n, -75n].map((cents) => cents && new L.Decimal(cents, 2));
  const collector = L.combining({
    mean: L.mean('usd'),
    spread: L.describing('usd'),
    median: L.median('usd'),
    twice: L.summingDouble(L.times('usd', 2)),
    bins: L.groupingBy(L.binning('usd', 5), L.counting()),
    some: L.filtering(L.or(L.gt('usd', 3), L.isIn('usd', [2.25])), L.counting()),
    moving: L.rolling(2, L.mean('usd')),
  });
  const expected = L.Stream.from({ usd: [10.5, null, 2.25, -0.75] }).collect(collector);
  expect(expected.mean).toBe(4);
  await expectOnEveryPath({ usd }, collector, expected);
  await expectError(() => L.Stream.from({ usd }).collect(L.summingInt('usd')), RangeError, 'VALUE_RANGE', '10.5');
});

test('a window that only grows takes each element once', () => {
  const values = Array.from({ length: 500 }, (_, i) => (i * 7) % 11);
  let calls = 0;
  const counted = (value) => void calls++ ?? value;
  for (const collector of [
    L.reducing(0, counted, (a, b) => a + b),
    L.groupingBy(counted, L.toList()),
    L.summarizingInt(counted),
    L.countingDistinct(counted),
  ]) {
    calls = 0;
    const column = L.Stream.from(values).collect(L.rolling(Infinity, collector));
    expect(calls).toBeLessThanOrEqual(values.length);
    for (const row of [0, 17, 499])
      expect(plain(column.at(row))).toEqual(plain(L.Stream.from(values.slice(0, row + 1)).collect(collector)));
  }
});

test('a table comes through a clone whole, and is a source', () => {
  const source = {
    ...newTable(),
    s: elementsOf(newTable()).map(({ a }) => ['x', 'y', null][a - 1]),
    gap: elementsOf(newTable()).map(({ a }) => (a === 1 ? null : a)),
  };
  const tables = [
    L.Stream.from(source).collect(
      L.tabulating(['s', 'day', 'gap'], { n: L.counting(), usd: L.summingDecimal('b', 2), low: L.minimum('gap') }),
    ),
    L.Stream.from(source).collect(L.toTable()),
    L.share(source),
    { moving: L.Stream.from(source).collect(L.rolling(3, L.mean('a'))) },
  ];
  for (const table of tables)
    expect(L.Stream.from(structuredClone(table)).toArray()).toStrictEqual(L.Stream.from(table).toArray());
  expect(L.Stream.from(structuredClone(tables[1].s)).collect(L.countingDistinct())).toBe(2);
});
