import {
  approximateCountingDistinct,
  combining,
  counting,
  countingDistinct,
  groupingBy,
  histogram,
  mean,
  mostFrequent,
  Stream,
  share,
  tabulating,
  toList,
  toTable,
} from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { expectTypeOf, test } from 'vitest';

type Row = { k: string; v: number };
declare const rows: Row[];

test('a result is streamed again in the same expression', async () => {
  const having = Stream.from(Stream.from(rows).collect(tabulating('k', { m: mean('v') }))).filter((r) => r.m > 1);
  expectTypeOf(having.toArray()).toEqualTypeOf<{ k: string; m: number }[]>();
  const ofFile = Stream.from(
    await Stream.fromBatches(readCsv<Row>('a.csv')).collect(tabulating('k', { n: counting() })),
  );
  expectTypeOf(ofFile.findFirst()).toEqualTypeOf<{ k: string; n: number } | undefined>();
  expectTypeOf(Stream.from(Stream.from(rows).collect(combining({ r: toList() }))).toArray()).toEqualTypeOf<
    { r: Row }[]
  >();
});

test('a table is iterable by its rows, and is still an object of columns', async () => {
  const table = Stream.from(rows).collect(tabulating('k', { m: mean('v') }));
  expectTypeOf([...table]).toEqualTypeOf<{ k: string; m: number }[]>();
  expectTypeOf([...share(table)]).toEqualTypeOf<{ k: string; m: number }[]>();
  expectTypeOf(Stream.from({ ...table, n: [1n] }).toArray()).toEqualTypeOf<{ k: string; m: number; n: bigint }[]>();
  expectTypeOf(Object.values(Stream.from(rows).collect(toTable(['v']))).map(({ length }) => length)).toEqualTypeOf<
    number[]
  >();
  for await (const batch of readCsv<Row>('a.csv')) expectTypeOf([...batch]).toEqualTypeOf<Row[]>();
  const iterable = { items: [1], [Symbol.iterator]: () => ['a'].values() };
  expectTypeOf(Stream.from(iterable).toArray()).toEqualTypeOf<string[]>();
});

test('away from any stream, the type of the elements comes from the keys or the collectors', () => {
  const byParity = tabulating({ k: (i: number) => i & 1 }, { n: counting(), m: mean() });
  expectTypeOf([...Stream.range(0, 9).collect(byParity)]).toEqualTypeOf<{ k: number; n: number; m: number }[]>();
  // @ts-expect-error The key takes numbers.
  Stream.of('a').collect(byParity);
  const byName = tabulating('k', { m: mean((row: Row) => row.v) });
  expectTypeOf([...Stream.from(rows).collect(byName)]).toEqualTypeOf<{ k: string; m: number }[]>();
  expectTypeOf(
    Stream.of(1)
      .collect(groupingBy([(i: number) => i & 1], counting()))
      .get([1]),
  ).toEqualTypeOf<number | undefined>();
  const doubled = toTable({ twice: (i: number) => 2 * i });
  expectTypeOf([...Stream.of(1).collect(doubled)]).toEqualTypeOf<{ twice: number }[]>();
});

test('a function that is generic in its elements can tabulate them', () => {
  const tally = <T>(items: T[], key: (item: T) => string) =>
    Stream.from(items).collect(tabulating({ key }, { n: counting() }));
  expectTypeOf(tally(rows, (row) => row.k).n).toEqualTypeOf<Float64Array>();
});

test('batches may come from a generator that is written in place', () => {
  const batches = Stream.fromBatches(
    (function* () {
      yield new Float64Array(4);
    })(),
  );
  expectTypeOf(batches.collect(mean())).toEqualTypeOf<Promise<number>>();
});

test('lists of keys, counted fields and closed bins are checked', () => {
  const result = Stream.from(rows).collect(
    combining({
      present: counting((row) => row.v),
      exact: countingDistinct(['k', (row) => row.v > 0]),
      about: approximateCountingDistinct(['k', 'v']),
      commonest: mostFrequent(1, ['k', 'v']),
      bins: histogram({ bins: 2, closed: 'right' }, 'v'),
    }),
  );
  expectTypeOf(result.commonest).toEqualTypeOf<[keys: readonly [string, number], count: number][]>();
  Stream.from(rows).collect(
    groupingBy(
      (row) => row.k,
      counting((row) => row.v),
    ),
  );
  Stream.from(rows).collect(tabulating({ key: (row) => row.k }, { n: counting((row) => row.v), m: counting('v') }));
  // @ts-expect-error There is no such field.
  Stream.from(rows).collect(counting('x'));
  // @ts-expect-error There is no such field.
  Stream.from(rows).collect(countingDistinct(['k', 'x']));
});
