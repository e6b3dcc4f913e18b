import { Float64, vectorFromArray } from 'apache-arrow';
import * as L from 'lanefold';
import pl from 'nodejs-polars';
import { checked, type Jobs } from '../contender.js';
import { DOUBLES, integers } from '../data.js';
import { total } from '../figures.js';
import { format, type Harness, median } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import { onWorkers, polarsRow } from './common.js';

const PAIRS: Jobs<Loaded<{ k: Int32Array; x: Float64Array; y: Float64Array }>> = {
  correlation: ({ shared, duckdb, polars }) => ({
    lanefold: () => onWorkers(shared, L.correlation('x', 'y')),
    DuckDB: duckdb.row('select corr(x, y) from t'),
    Polars: polarsRow(polars, pl.pearsonCorr('x', 'y')),
    targets: { DuckDB: 2, Polars: 0.6 },
    tolerance: 1e-6,
  }),
  covariance: ({ shared, duckdb, polars }) => ({
    lanefold: () => onWorkers(shared, L.covariance('x', 'y')),
    DuckDB: duckdb.row('select covar_samp(x, y) from t'),
    Polars: polarsRow(polars, pl.cov('x', 'y')),
    targets: { DuckDB: 2, Polars: 0.6 },
    tolerance: 1e-6,
  }),
  'describing in 100 groups': ({ shared, duckdb }) => ({
    lanefold: checked(
      () => onWorkers(shared, L.groupingBy('k', L.describing('x'))),
      (groups) => [groups.size, total([...groups.values()].map(({ variance }) => variance))],
    ),
    DuckDB: duckdb.rows(
      'select k, count(x), sum(x), min(x), max(x), avg(x), var_samp(x) as v, stddev(x) from t group by k',
      'sum(v)',
    ),
    targets: { DuckDB: 2 },
  }),
};

/** The time of a job on two workers, less what its rows take, found from two sizes. */
async function fixedCost(): Promise<number> {
  const values = L.allocate(Float64Array, 2 ** 24).fill(0.1);
  const timeOf = async (rows: number): Promise<number> => {
    const start = performance.now();
    await onWorkers(values.subarray(0, rows), L.summingDouble());
    return performance.now() - start;
  };
  const costs: number[] = [];
  for (let round = 0; round < 1000; round++) costs.push(2 * (await timeOf(2 ** 22)) - (await timeOf(2 ** 23)));
  L.release(values);
  return median(costs);
}

export default async function pairsAndGaps(harness: Harness): Promise<void> {
  await onLoaded(
    harness,
    'two columns',
    () => ({ k: integers(6, 0, 99), x: DOUBLES.prices(), y: DOUBLES.normal() }),
    PAIRS,
  );
  const gaps = integers(11, 0, 9, 2 ** 23);
  await harness.on(
    'Arrow, a tenth null, not shared',
    () => Array.from(DOUBLES.prices(2 ** 23), (x, row) => (gaps[row] === 0 ? null : x)),
    {
      average: (values) => {
        const [vector, series] = [vectorFromArray(values, new Float64()), pl.Series('x', values, pl.Float64)];
        return {
          lanefold: () => L.Stream.from(vector).parallel().collect(L.mean()),
          Polars: () => series.mean(),
          targets: { Polars: 0.8 },
        };
      },
    },
  );
  const name = 'a job on workers (before any row)';
  if (harness.wants(name)) harness.note(name, { 'its cost': format(await fixedCost()) });
}
