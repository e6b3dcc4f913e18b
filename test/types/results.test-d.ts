import * as Plot from '@observablehq/plot';
import { tableFromJSON } from 'apache-arrow';
import {
  type Column,
  combining,
  counting,
  groupingBy,
  gt,
  maximum,
  mean,
  minimum,
  proportion,
  quantile,
  rolling,
  Stream,
  share,
  startOf,
  summingDecimal,
  tabulating,
  times,
  toTable,
} from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { expectTypeOf, test } from 'vitest';

interface Sale {
  city: string;
  time: Date;
  price: number;
  tip?: number;
}
declare const sales: Sale[];

test('results have the types of their fields', () => {
  const figures = Stream.from(sales).collect(
    combining({
      last: maximum('time'),
      first: minimum((s) => s.city),
      mean: mean('tip'),
      top: quantile(0.9, 'price'),
      dear: proportion((s) => s.price > 9),
      cheap: proportion(gt('price', 9)),
    }),
  );
  expectTypeOf(figures).toEqualTypeOf<{
    last: Date | undefined;
    first: string | undefined;
    mean: number;
    top: number;
    dear: number;
    cheap: number;
  }>();
  expectTypeOf(Stream.of(1, 2).collect(maximum())).toEqualTypeOf<number | undefined>();
  expectTypeOf(
    Stream.from(sales).collect(
      rolling(
        3,
        mean((s) => s.price),
      ),
    ),
  ).toEqualTypeOf<Column<number | null>>();
  expectTypeOf(
    Stream.from(sales)
      .collect(groupingBy('city', rolling(3, maximum('time'))))
      .get(''),
  ).toEqualTypeOf<Column<Date | null> | undefined>();
  expectTypeOf(Stream.from(sales).collect(groupingBy(['city', (s) => s.price > 1], counting()))).toEqualTypeOf<
    Map<readonly [string, boolean], number>
  >();
  // @ts-expect-error There is no such field.
  Stream.from(sales).collect(groupingBy(['city', 'town'], counting()));
  // @ts-expect-error There is no such field.
  Stream.from(sales).collect(rolling(3, mean('cost')));
});

test('a table keeps the types of its rows', () => {
  const rows = Stream.from(share(Stream.from(sales).collect(toTable()))).toArray();
  expectTypeOf(rows.map(({ city }) => city)).toEqualTypeOf<string[]>();
  expectTypeOf(rows.map(({ price }) => price)).toEqualTypeOf<number[]>();
  expectTypeOf(Stream.from(sales).collect(toTable(['city'])).city).toEqualTypeOf<Column<string>>();
  expectTypeOf(Stream.from(sales).collect(toTable({ at: 'time', dear: (s) => s.price > 1 })).dear).toEqualTypeOf<
    Column<boolean>
  >();
});

test('a table goes to other libraries in one line', () => {
  const table = Stream.from(sales).collect(tabulating('city', { mean: mean('price') }, { sorted: true }));
  const rows = Stream.from(table).toArray();
  expectTypeOf(rows).toEqualTypeOf<{ city: string; mean: number }[]>();
  console.table(rows);
  Plot.barY(rows, { x: 'city', y: 'mean' });
  tableFromJSON(rows);
});

test('the rows of a file may be left untyped, or be named', async () => {
  await Stream.fromBatches(readCsv('sales.csv')).collect(
    tabulating(
      { month: startOf('month', 'time', { timeZone: 'Europe/Oslo' }) },
      { revenue: summingDecimal(times('price', 'quantity'), 2) },
      { sorted: true },
    ),
  );
  expectTypeOf(
    await Stream.fromBatches<Sale>(readParquet(['a', 'b'])).collect(groupingBy((s) => s.city, counting())),
  ).toEqualTypeOf<Map<string, number>>();
  expectTypeOf(Stream.from(await share(readCsv('sales.csv'))).collect(mean('price'))).toEqualTypeOf<number>();
});
