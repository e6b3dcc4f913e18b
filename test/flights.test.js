// Real data, against DuckDB's answers to the same questions.
import { DuckDBInstance } from '@duckdb/node-api';
import * as L from 'lanefold';
import { beforeAll, expect, test } from 'vitest';
import { FLIGHTS_FILE } from '../examples/flights-file.js';
import { loadFlights } from './support/flights.js';

let columns;
let flights;
let duckdb;
const query = async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJS();

beforeAll(async () => {
  columns = await loadFlights(['delay', 'distance', 'origin', 'destination']);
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
