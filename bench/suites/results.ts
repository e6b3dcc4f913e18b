// Moving windows, sorting, and tables as results.
import * as L from 'lanefold';
import { checked, type Jobs, type Race } from '../contender.js';
import { DOUBLES, integers } from '../data.js';
import type { Harness } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import { onWorkers } from './common.js';

const ROWS = 2 ** 22;
type Prices = Loaded<{ x: Float64Array }>;

function moving({ shared, polars }: Prices, statistic: 'mean' | 'variance', target: number): Race {
  const over = (size: number) => () =>
    onWorkers(shared, L.rolling(size, statistic === 'mean' ? L.mean('x') : L.variance('x')));
  const series = polars.getColumn('x');
  return {
    lanefold: checked(over(100), (column) => [column.length, column.at(-1)]),
    'lanefold, a window of 100,000': { run: over(100_000), figures: null },
    Polars: checked(
      () => (statistic === 'mean' ? series.rollingMean(100) : series.rollingVar(100)),
      (column) => [column.length, column.get(ROWS - 1)],
    ),
    targets: { Polars: target },
  };
}

const ends = (values: readonly number[]): number[] => [values.length, values[0], values[values.length - 1]];

const JOBS: Jobs<Prices> = {
  'a moving average of 100': (data) => moving(data, 'mean', 1),
  'a moving variance of 100': (data) => moving(data, 'variance', 0.5),
  'sorted, to an array': ({ shared }) => ({
    lanefold: checked(() => L.Stream.from(shared.x).parallel().sorted().toArray(), ends),
    'JS sort and Array.from': checked(() => Array.from(shared.x.slice().sort()), ends),
    targets: { 'JS sort and Array.from': 1 },
  }),
  'sorted, the first ten': ({ shared, duckdb }) => ({
    lanefold: checked(
      () => L.Stream.from(shared).parallel().sorted(L.comparing('x')).limit(10).toArray(),
      (rows) => [rows.length, rows.reduce((sum, { x }) => sum + x, 0)],
    ),
    DuckDB: duckdb.rows('select x from t order by x limit 10', 'sum(x)'),
  }),
};

interface Sale {
  city: string;
  price: number;
  quantity: number;
}

function sales(): { rows: Sale[] } {
  const [cities, prices] = [integers(6, 0, 99, 1e6), DOUBLES.prices(1e6)];
  const names = Array.from({ length: 100 }, (_, i) => `city ${i}`);
  return { rows: Array.from(cities, (city, i) => ({ city: names[city], price: prices[i], quantity: i % 50 })) };
}

function columnsByLoop(rows: readonly Sale[]) {
  const table = {
    city: new Array<string>(rows.length),
    price: new Float64Array(rows.length),
    quantity: new Float64Array(rows.length),
  };
  for (let i = 0; i < rows.length; i++) {
    table.city[i] = rows[i].city;
    table.price[i] = rows[i].price;
    table.quantity[i] = rows[i].quantity;
  }
  return table;
}

const lastPrice = ({ price }: { price: ArrayLike<number> }): number[] => [price.length, price[price.length - 1]];

export default async function results(harness: Harness): Promise<void> {
  await onLoaded(harness, '4 million prices', () => ({ x: DOUBLES.prices(ROWS) }), JOBS);
  await harness.on('a million objects', sales, {
    toTable: ({ rows }) => ({
      lanefold: checked(() => L.Stream.from(rows).collect(L.toTable()), lastPrice),
      'lanefold, named columns': checked(
        () => L.Stream.from(rows).collect(L.toTable(['city', 'price', 'quantity'])),
        lastPrice,
      ),
      'JS loop': checked(() => columnsByLoop(rows), lastPrice),
      targets: { 'JS loop': 0.5 },
    }),
  });
}
