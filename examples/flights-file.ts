import { fileURLToPath } from 'node:url';
import { readParquet } from 'lanefold/parquet';

/** Three million US flights of 2001, from the Bureau of Transportation Statistics by way of vega-datasets. */
export const FLIGHTS_FILE = fileURLToPath(
  new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);

/** Whole columns of the flights. They may have nulls, so they arrive as plain arrays, and the numbers as bigints. */
export async function loadFlights(columns) {
  const tables = [];
  for await (const table of readParquet(FLIGHTS_FILE, { columns })) tables.push(table);
  return Object.fromEntries(columns.map((name) => [name, [].concat(...tables.map((table) => table[name]))]));
}
