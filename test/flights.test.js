// Real data, against DuckDB's answers to the same questions.
import { DuckDBInstance } from '@duckdb/node-api';
import * as L from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { beforeAll, expect, test } from 'vitest';
import { FLIGHTS_FILE } from '../examples/flights-file.js';
import { columnsByHand } from './support/files.js';

let columns;
let flights;
let duckdb;
const query = async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJS();

beforeAll(async () => {
  columns = await columnsByHand(
    readParquet(FLIGHTS_FILE, { columns: ['delay', 'distance', 'origin', 'destination'], plain: false }),
  );
  flights = L.share(columns);
  duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(`create table flights as select * from read_parquet('${FLIGHTS_FILE}', file_row_number = true)`);
});

test('the summary of delay, from plain arrays of bigints and from shared ones', async () => {
  const [[count, sum, min, max]] = await query('select count(delay), sum(delay), min(delay), max(delay) from flights');
  expect([count, sum, min, max]).toEqual([3000000n, 20003603n, -1116n, 1688n]);
  for (const source of [columns, flights]) {
    expect(await L.Stream.from(source).parallel().collect(L.summarizingLong('delay'))).toMatchObject({
      count: Number(count),
      sum,
      min,
      max,
    });
  }
});

test('routes under a filter, in first-encounter order', async () => {
  const expected = await query(`
    select origin, destination, count(*)::double, sum(delay), count(*) filter (delay > 15)::double, max(delay)
    from flights where distance between 200 and 2000.5 and origin != 'ORD' group by all order by min(file_row_number)`);
  const collector = L.tabulating(['origin', 'destination'], {
    count: L.counting(),
    delay: L.summingLong('delay'),
    late: L.filtering(L.gt('delay', 15), L.counting()),
    worst: L.mapping('delay', L.maxBy(L.naturalOrder())),
  });
  for (const source of [columns, flights]) {
    const table = await L.Stream.from(source)
      .parallel({ threads: 3 })
      .filter(L.and(L.between('distance', 200, 2000.5), L.neq('origin', 'ORD')))
      .collect(collector);
    expect(L.Stream.from(table).map(Object.values).toArray()).toEqual(expected);
  }
});

test("quantiles and distinct counts of the delays, exact and within the sketches' bounds", async () => {
  const ps = [0, 0.01, 0.25, 0.5, 0.9, 0.999999, 1];
  const [[continuous, distinct, variance]] = await query(
    `select quantile_cont(delay, [${ps}]), count(distinct delay)::double, var_samp(delay) from flights`,
  );
  const collector = L.combining({
    exact: L.quantiles(ps, 'delay'),
    sketched: L.approximateQuantiles(ps, 'delay'),
    distinct: L.countingDistinct('delay'),
    estimate: L.approximateCountingDistinct('delay'),
    variance: L.variance('delay'),
  });
  const result = await L.Stream.from(flights).parallel().collect(collector);
  const sorted = flights.delay.slice().sort();
  for (const [i, p] of ps.entries()) {
    const value = Number(sorted[Math.floor(p * (sorted.length - 1))]);
    expect(result.exact[i]).toBeCloseTo(continuous[i], 6);
    expect(Math.abs(result.sketched[i] - value)).toBeLessThanOrEqual(0.01 * Math.abs(value));
  }
  expect(result.distinct).toBe(distinct);
  expect(Math.abs(result.estimate / distinct - 1)).toBeLessThan(0.025);
  expect(result.variance).toBeCloseTo(variance, 6);
});
