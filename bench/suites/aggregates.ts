// Several figures of the same rows, without groups and in many.

import * as L from 'lanefold';
import { checked, type Jobs } from '../contender.js';
import { DOUBLES, integers } from '../data.js';
import { tableFigures } from '../figures.js';
import type { Harness } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import { onWorkers } from './common.js';

const ROWS = 2 ** 23;

const tableOf = () => ({
  many: integers(2, 0, 100_000, ROWS),
  x: DOUBLES.prices(ROWS),
  y: DOUBLES.prices(ROWS).reverse(),
});

const JOBS: Jobs<Loaded<ReturnType<typeof tableOf>>> = {
  'count, mean, deviation, bounds and a sum in 100,000 groups': ({ shared, duckdb }) => ({
    lanefold: checked(
      () =>
        onWorkers(
          shared,
          L.tabulating(['many'], {
            n: L.counting(),
            mean: L.mean('x'),
            deviation: L.standardDeviation('x'),
            low: L.minimum('x'),
            high: L.maximum('x'),
            sum: L.summingDouble('y'),
          }),
        ),
      tableFigures('n', 'mean', 'deviation', 'low', 'high', 'sum'),
    ),
    DuckDB: duckdb.rows(
      'select many, count(*) n, avg(x) mean, stddev_samp(x) deviation, min(x) low, max(x) high, sum(y) s from t group by many',
      'sum(n), sum(mean), sum(deviation), sum(low), sum(high), sum(s)',
    ),
    targets: { DuckDB: 1.5 },
  }),
  'count, mean, variance and deviation': ({ shared }) => ({
    lanefold: checked(
      () =>
        onWorkers(
          shared,
          L.combining({ n: L.counting(), mean: L.mean('x'), variance: L.variance('x'), sd: L.standardDeviation('x') }),
        ),
      ({ variance }) => variance,
    ),
    'lanefold, the variance alone': () => onWorkers(shared, L.variance('x')),
    targets: { 'lanefold, the variance alone': 0.8 },
  }),

  'kurtosis in 100,000 groups': ({ shared, duckdb }) => ({
    lanefold: checked(() => onWorkers(shared, L.tabulating(['many'], { k: L.kurtosis('x') })), tableFigures('k')),
    DuckDB: duckdb.rows('select many, kurtosis(x) k from t group by many', 'sum(k)'),
    targets: { DuckDB: 0.7 },
  }),
  'a mean in 100,000 groups': ({ shared, duckdb }) => ({
    lanefold: checked(() => onWorkers(shared, L.tabulating(['many'], { mean: L.mean('x') })), tableFigures('mean')),
    DuckDB: duckdb.rows('select many, avg(x) mean from t group by many', 'sum(mean)'),
  }),
};

export default function aggregates(harness: Harness): Promise<void> {
  return onLoaded(harness, '8 million keyed prices', tableOf, JOBS);
}
