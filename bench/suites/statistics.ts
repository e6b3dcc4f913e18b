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
import { alone } from '../alone.js';
import { checked, type Jobs } from '../contender.js';
import { binFigures } from '../figures.js';
import type { Loaded } from '../loaded.js';
import { onWorkers, polarsRow } from './common.js';

const x = () => pl.col('x');

/** The jobs beyond Java's on a column of doubles that lie from `min` to `max`. */
export const statisticsJobs = (min: number, max: number): Jobs<Loaded<{ x: Float64Array }>> => ({
  variance: ({ table, shared, duckdb, polars }) => ({
    lanefold: () => onWorkers(shared.x, variance()),
    'JS loop': alone('varianceLoop', table.x),
    'd3-array': alone('d3Variance', table.x),
    'simple-statistics': alone('ssVariance', table.x),
    DuckDB: duckdb.row('select var_samp(x) from t'),
    Polars: polarsRow(polars, x().var()),
    targets: { DuckDB: 1.5 },
  }),
  median: ({ table, shared, duckdb, polars }) => ({
    lanefold: () => onWorkers(shared.x, median()),
    'd3-array': alone('d3Median', table.x),
    DuckDB: duckdb.row('select median(x) from t'),
    Polars: polarsRow(polars, x().median()),
    targets: { DuckDB: 2, Polars: 2 },
  }),
  'histogram of 100 bins': ({ table, shared, duckdb }) => {
    return {
      lanefold: checked(
        () => onWorkers(shared.x, histogram({ min, max, bins: 100 })),
        ({ counts }) => binFigures(counts),
      ),
      'JS loop': alone('histogramLoop', table.x, min, max),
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
    'JS loop': alone('topLoop', table.x, 10),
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
