import { decimal, tableFromArrays } from '@uwdata/flechette';
import * as L from 'lanefold';
import pl from 'nodejs-polars';
import { inNewProcess } from '../compiled.js';
import { type Contender, checked, type Jobs, type Race } from '../contender.js';
import { DOUBLES, filled, integers } from '../data.js';
import { mapFigures } from '../figures.js';
import { format, type Harness } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import { onWorkers, polarsFigures } from './common.js';

/** Five years of sales, in no order. */
function sales(rows = 2 ** 23) {
  const time = filled(Float64Array, 41, (random) => Math.floor(1.58e12 + random() * 1.57e11), rows);
  return { time, k: integers(6, 0, 99, rows), price: DOUBLES.prices(rows) };
}

type Sales = ReturnType<typeof sales>;

/** The same job on a copy of a column that has one wild value. */
function withStray(column: Float64Array, stray: number, run: (column: Float64Array) => unknown): Contender {
  const copy = L.share(column);
  copy[copy.length >> 1] = stray;
  return { run: () => run(copy), figures: null, close: () => L.release(copy) };
}

async function byMonth({ shared, duckdb, polars }: Loaded<Sales>, timeZone: string): Promise<Race> {
  const isUtc = timeZone === 'UTC';
  await duckdb.run(`set TimeZone = '${timeZone}'`);
  await duckdb.run(
    `create or replace table s as select ${isUtc ? 'epoch_ms(time::bigint)' : 'to_timestamp(time / 1000)'} as time, price from t`,
  );
  const instants = pl.col('time').cast(pl.Int64).cast(pl.Datetime('ms'));
  const frame = polars.withColumn(isUtc ? instants : instants.dt.replaceTimeZone('UTC').dt.convertTimeZone(timeZone));
  const run = (time: Float64Array) =>
    onWorkers({ ...shared, time }, L.groupingBy(L.startOf('month', 'time', { timeZone }), L.averagingDouble('price')));
  return {
    lanefold: checked(() => run(shared.time), mapFigures),
    'lanefold, one in 9999': withStray(shared.time, Date.UTC(9999, 11), run),
    DuckDB: duckdb.rows("select date_trunc('month', time), avg(price) as mean from s group by 1", 'sum(mean)'),
    Polars: checked(
      () => frame.lazy().groupBy(pl.col('time').dt.truncate('1mo')).agg(pl.col('price').mean()).collectSync(),
      polarsFigures('price'),
    ),
    targets: { DuckDB: 3, Polars: 1 },
  };
}

async function moneyPeers({ duckdb }: Loaded<Sales>): Promise<Race> {
  await duckdb.run('create or replace table s as select k, price::decimal(18, 2) as price from t');
  return {
    DuckDB: duckdb.rows('select k, sum(price) as total from s group by k', 'sum(total)::double'),
    targets: { DuckDB: 1 },
  };
}

const sumMoney = (k: Int32Array, price: Iterable<unknown> & { length: number }) =>
  onWorkers({ k, price: price as Float64Array }, L.groupingBy('k', L.summingDecimal('price', 2)));

const JOBS: Jobs<Loaded<Sales>> = {
  'averages by month, in UTC': (data) => byMonth(data, 'UTC'),
  'averages by month, in a zone': (data) => byMonth(data, 'Europe/Oslo'),
  'money by key, from doubles': async (data) => ({
    lanefold: checked(() => sumMoney(data.shared.k, data.shared.price), mapFigures),
    'lanefold, one of 1e300': withStray(data.shared.price, 1e300, (price) => sumMoney(data.shared.k, price)),
    ...(await moneyPeers(data)),
  }),
  'money by key, from a decimal column': async (data) => {
    const { price } = L.share(
      tableFromArrays(
        { price: Array.from(data.table.price, (x) => BigInt(Math.round(100 * x))) },
        { types: { price: decimal(18, 2, 128) } },
      ),
    );
    return {
      lanefold: { ...checked(() => sumMoney(data.shared.k, price), mapFigures), close: () => L.release(price) },
      ...(await moneyPeers(data)),
    };
  },
};

export default async function timeAndMoney(harness: Harness): Promise<void> {
  await onLoaded(harness, 'shared sales', sales, JOBS);
  const name = 'fifty years in a new zone, in a new process';
  if (!harness.wants(name)) return;
  const [first, second] = inNewProcess<number[]>('new-zone');
  harness.note(name, { 'first job': format(first), 'second job': format(second) });
}
