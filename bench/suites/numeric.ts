import type { Collector } from 'lanefold';
import {
  averagingDouble,
  comparingDouble,
  gt,
  minBy,
  Stream,
  summarizingDouble,
  summarizingInt,
  summarizingLong,
  summingDouble,
} from 'lanefold';
import pl from 'nodejs-polars';
import { alone } from '../alone.js';
import { checked, type Jobs, type Race } from '../contender.js';
import { DOUBLES, filled, integers } from '../data.js';
import type { Harness } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import { readLimit } from '../read-limit.js';
import { asArray, onWorkers, polarsRow } from './common.js';
import { statisticsJobs } from './statistics.js';

type Doubles = Loaded<{ x: Float64Array }>;

const x = () => pl.col('x');

function summaries(
  { table, shared, duckdb, polars, jdk }: Loaded<{ x: Float64Array | Int32Array | BigInt64Array }>,
  summarizing: () => Collector<number | bigint, unknown, Record<'count' | 'sum' | 'min' | 'max', unknown>>,
  command: string,
  zero: number | bigint,
): Race {
  const numbers = asArray(table.x);
  return {
    lanefold: checked(
      () => onWorkers(asArray(shared.x), summarizing()),
      (s) => [s.count, s.sum, s.min, s.max],
    ),
    'JS loop': alone('summaryLoop', table.x, zero),
    'd3-array': zero === 0 ? alone('d3Summary', numbers) : undefined,
    'simple-statistics': zero === 0 ? alone('ssSummary', numbers) : undefined,
    DuckDB: duckdb.row('select count(x), sum(x), min(x), max(x) from t'),
    Polars: polarsRow(polars, x().count(), x().sum(), x().min(), x().max()),
    JDK: jdk?.job(command),
  };
}

function sums({ table, shared, duckdb, polars, jdk }: Doubles): Race {
  return {
    lanefold: () => onWorkers(shared.x, summingDouble()),
    'lanefold, one worker': () => onWorkers(shared.x, summingDouble(), 1),
    'JS loop': alone('sumLoop', table.x),
    'd3-array': alone('d3Sum', table.x),
    'd3-array fsum (exact)': alone('d3ExactSum', table.x),
    'simple-statistics': alone('ssSum', table.x),
    DuckDB: duckdb.row('select sum(x) from t'),
    Polars: polarsRow(polars, x().sum()),
    JDK: jdk?.job('sum'),
  };
}

/** The jobs on a column of doubles. */
const DOUBLE_JOBS: Jobs<Doubles> = {
  summingDouble: async (data) => ({
    ...sums(data),
    'read limit': await readLimit(data.table.x),
    targets: { 'read limit': 0.5, 'JS loop': 3, DuckDB: 1.5, Polars: 0.85, 'lanefold, one worker': 1.6 },
  }),
  averagingDouble: ({ table, shared, duckdb, polars, jdk }) => ({
    lanefold: () => onWorkers(shared.x, averagingDouble()),
    'JS loop': alone('meanLoop', table.x),
    'd3-array': alone('d3Mean', table.x),
    'simple-statistics': alone('ssMean', table.x),
    DuckDB: duckdb.row('select avg(x) from t'),
    Polars: polarsRow(polars, x().mean()),
    JDK: jdk?.job('average'),
    targets: { 'JS loop': 3, DuckDB: 1.5 },
  }),
  summarizingDouble: (data) => ({
    ...summaries(data, summarizingDouble, 'summarizeDoubles', 0),
    targets: { 'JS loop': 2.5, DuckDB: 2, Polars: 2 },
  }),
  minBy: async ({ table, shared, duckdb, polars, jdk }) => ({
    lanefold: checked(
      () => onWorkers(shared, minBy(comparingDouble('x'))),
      (row) => row?.x,
    ),
    'JS loop': alone('minLoop', table.x),
    'd3-array': alone('d3Min', table.x),
    'simple-statistics': alone('ssMin', table.x),
    DuckDB: duckdb.row('select min(x) from t'),
    Polars: polarsRow(polars, x().min()),
    JDK: jdk?.job('min'),
    'read limit': await readLimit(table.x),
    targets: { 'JS loop': 3, 'read limit': 0.67 },
  }),
  'summingDouble, ordinary array': ({ table }) => ({
    lanefold: () => Stream.from(table.x).collect(summingDouble()),
    'lanefold, parallel()': () => onWorkers(table.x, summingDouble()),
    'JS loop': alone('sumLoop', table.x),
    targets: { 'JS loop': 1 },
  }),
};

/** The jobs on prices alone. */
const PRICE_JOBS: Jobs<Doubles> = {
  'sum under a filter': ({ table, shared, duckdb, polars, jdk }) => ({
    lanefold: () => Stream.from(shared.x).parallel({ threads: 2 }).filter(gt(500)).sum(),
    'JS loop': alone('filteredSumLoop', table.x, 500),
    DuckDB: duckdb.row('select sum(x) from t where x > 500'),
    Polars: polarsRow(polars, x().filter(x().gt(500)).sum()),
    JDK: jdk?.job('sumAbove500'),
    targets: { 'JS loop': 5, DuckDB: 1.5 },
  }),
};

export default async function numeric(harness: Harness): Promise<void> {
  await onLoaded(harness, 'prices', () => ({ x: DOUBLES.prices() }), {
    ...DOUBLE_JOBS,
    ...PRICE_JOBS,
    ...statisticsJobs(0, 1000),
  });
  await onLoaded(harness, 'normal', () => ({ x: DOUBLES.normal() }), { ...DOUBLE_JOBS, ...statisticsJobs(-3, 3) });
  await onLoaded(harness, '1e-30 to 1e30', () => ({ x: DOUBLES.wide() }), {
    summingDouble: (data) => ({ ...sums(data), targets: { 'JS loop': 0.5 } }),
  });
  await onLoaded(harness, 'Int32', () => ({ x: integers(4, -1e6, 1e6) }), {
    summarizingInt: async (data) => ({
      ...summaries(data, summarizingInt, 'summarizeInts', 0),
      'read limit': await readLimit(data.table.x),
      targets: { 'read limit': 0.67, 'JS loop': 6, DuckDB: 2, Polars: 2 },
    }),
  });
  await onLoaded(
    harness,
    'Int64',
    () => ({ x: filled(BigInt64Array, 5, (random) => BigInt(Math.floor((random() - 0.5) * 2e12))) }),
    {
      summarizingLong: async (data) => ({
        ...summaries(data, summarizingLong, 'summarizeLongs', 0n),
        'read limit': await readLimit(data.table.x),
        targets: { 'read limit': 0.67, DuckDB: 1.5 },
      }),
    },
  );
}
