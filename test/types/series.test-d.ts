import {
  type Column,
  comparing,
  type Decimal,
  exactly,
  histogram,
  kurtosis,
  lagging,
  mean,
  over,
  ranking,
  regression,
  rolling,
  Stream,
  summingDecimal,
  summingDouble,
  times,
  toTable,
} from 'lanefold';
import { expectTypeOf, test } from 'vitest';

interface Trade {
  symbol: string;
  price: number;
  size: number;
  time: Date;
}
declare const trades: Trade[];
const stream = () => Stream.from(trades);

test('a column has the type of its entries', () => {
  expectTypeOf(stream().collect(lagging('time'))).toEqualTypeOf<Column<Date | null>>();
  expectTypeOf(stream().collect(ranking(comparing((t) => t.price)))).toEqualTypeOf<Column<number>>();
  expectTypeOf(stream().collect(over('symbol', summingDouble('size')))).toEqualTypeOf<Column<number>>();
  const moving = stream().collect(over(['symbol'], rolling({ by: (t) => t.time, span: 1000 }, mean('price'))));
  expectTypeOf(moving).toEqualTypeOf<Column<number | null>>();
  // @ts-expect-error There is no such field.
  stream().collect(over('ticker', lagging('price')));
  // @ts-expect-error A symbol is no time.
  stream().collect(rolling({ by: 'symbol', span: 1 }, mean('price')));
});

test('the rows of a table have the entries of its collectors', () => {
  const table = stream().collect(
    toTable({ symbol: 'symbol', before: over('symbol', lagging('price')), place: ranking(comparing('price')) }),
  );
  const row = Stream.from(table).toArray()[0];
  expectTypeOf(row?.before).toEqualTypeOf<number | null | undefined>();
  expectTypeOf(row?.place).toEqualTypeOf<number | undefined>();
  expectTypeOf(row?.symbol).toEqualTypeOf<string | undefined>();
});

test('the statistics take what they say', () => {
  expectTypeOf(stream().collect(regression('size', (t) => t.price)).slope).toBeNumber();
  expectTypeOf(stream().collect(kurtosis('price', { population: true }))).toBeNumber();
  expectTypeOf(stream().collect(histogram({ bins: 3 }, 'time')).counts).toEqualTypeOf<number[]>();
  expectTypeOf(stream().collect(summingDecimal(exactly(times('price', 'size')), 2))).toEqualTypeOf<Decimal>();
  // @ts-expect-error Edges leave no room for a number of bins.
  histogram({ edges: [1, 2], bins: 3 });
});
