import * as d3 from 'd3-array';
import {
  approximateCountingDistinct,
  approximateQuantiles,
  comparingDouble,
  greatest,
  histogram,
  median,
  variance,
} from 'lanefold';
import pl from 'nodejs-polars';
import * as ss from 'simple-statistics';
import { checked, type Jobs } from '../contender.js';
import type { Loaded } from '../loaded.js';
import { histogramLoop, topLoop, varianceLoop } from '../loops.js';
import { asArray, onWorkers, polarsRow } from './common.js';

const x = () => pl.col('x');

/** The jobs beyond Java's on a column of doubles that lie from `min` to `max`. */
export const statisticsJobs = (min: number, max: number): Jobs<Loaded<{ x: Float64Array }>> => ({
  variance: ({ table, shared, duckdb, polars }) => ({
    lanefold: () => onWorkers(shared.x, variance()),
    'JS loop': () => varianceLoop(table.x),
    'd3-array': () => d3.variance(table.x),
    'simple-statistics': () => ss.sampleVariance(asArray(table.x)),
    DuckDB: duckdb.row('select var_samp(x) from t'),
    Polars: polarsRow(polars, x().var()),
    targets: { DuckDB: 1.5 },
  }),
  median: ({ table, shared, duckdb, polars }) => ({
    lanefold: () => onWorkers(shared.x, median()),
    'd3-array': () => d3.median(table.x),
    DuckDB: duckdb.row('select median(x) from t'),
    Polars: polarsRow(polars, x().median()),
    targets: { DuckDB: 2, Polars: 2 },
  }),
  'histogram of 100 bins': ({ table, shared, duckdb }) => {
    const figures = (counts: number[] | Int32Array): number[] => [
      counts.length,
      d3.sum(counts, (count, bin) => count * bin),
    ];
    return {
      lanefold: checked(
        () => onWorkers(shared.x, histogram({ min, max, bins: 100 })),
        ({ counts }) => figures(counts),
      ),
      'JS loop': checked(() => histogramLoop(table.x, min, max, 100), figures),
      DuckDB: duckdb.rows(
        `select floor((x - ${min}) * ${100 / (max - min)})::int as bin, count(*) as n from t where x between ${min} and ${max} group by bin`,
        'sum(bin * n)',
      ),
      targets: { 'JS loop': 2 },
      tolerance: 1e-4,
    };
  },
  'greatest 10': ({ table, shared, duckdb }) => ({
    lanefold: () => onWorkers(shared.x, greatest(10, comparingDouble())),
    'JS loop': () => topLoop(table.x, 10),
    DuckDB: duckdb.row('select list(x order by x desc) from (select x from t order by x desc limit 10)'),
    targets: { 'JS loop': 2 },
  }),
  approximateQuantiles: ({ shared, duckdb }) => ({
    lanefold: () => onWorkers(shared.x, approximateQuantiles([0.9])),
    DuckDB: duckdb.row('select approx_quantile(x, 0.9) from t'),
    targets: { DuckDB: 1 },
    tolerance: 0.03,
  }),
  approximateCountingDistinct: ({ shared, duckdb }) => ({
    lanefold: () => onWorkers(shared.x, approximateCountingDistinct()),
    DuckDB: duckdb.row('select approx_count_distinct(x) from t'),
    targets: { DuckDB: 1 },
    // DuckDB's sketch is far smaller than ours, and so far less accurate.
    tolerance: 0.5,
  }),
});
