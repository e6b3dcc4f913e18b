// Moving windows, sorting, and tables as results.

import * as L from 'lanefold';
import { alone } from '../alone.js';
import { checked, type Jobs, type Race } from '../contender.js';
import { DOUBLES, integers, salesOf } from '../data.js';
import { ends } from '../figures.js';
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

const JOBS: Jobs<Prices> = {
  'a moving average of 100': (data) => moving(data, 'mean', 1.2),
  'a moving variance of 100': (data) => moving(data, 'variance', 0.5),
  'sorted, to an array': ({ table, shared }) => ({
    lanefold: checked(() => L.Stream.from(shared.x).parallel().sorted().toArray(), ends),
    'JS sort and Array.from': alone('sort', table.x),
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

const unsorted = () => ({
  price: DOUBLES.prices(3e6),
  item: integers(1, 0, 100_000, 3e6),
  weight: DOUBLES.normal(3e6),
});

const lastPrice = ({ price }: { price: ArrayLike<number> }): number[] => ends(price);

export default async function results(harness: Harness): Promise<void> {
  await onLoaded(harness, '4 million prices', () => ({ x: DOUBLES.prices(ROWS) }), JOBS);
  await onLoaded(harness, '3 million rows', unsorted, {
    'sorted by a number, into a table': ({ shared, polars }) => ({
      lanefold: checked(
        () => L.Stream.from(shared).parallel().sorted(L.comparing('price')).collect(L.toTable()),
        lastPrice,
      ),
      Polars: checked(
        () => polars.sort('price'),
        (frame) => ends(frame.getColumn('price').toTypedArray() as Float64Array),
      ),
      targets: { Polars: 0.7 },
    }),
  });
  await harness.on('a million objects', () => ({ rows: salesOf(1e6) }), {
    toTable: ({ rows }) => ({
      lanefold: checked(() => L.Stream.from(rows).collect(L.toTable()), lastPrice),
      'lanefold, named columns': checked(
        () => L.Stream.from(rows).collect(L.toTable(['city', 'price', 'units'])),
        lastPrice,
      ),
      'JS loop': alone('columnsLoop', rows.length),
      targets: { 'JS loop': 0.5 },
    }),
  });
}
