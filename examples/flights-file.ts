import { fileURLToPath } from 'node:url';
import { readParquet } from 'lanefold/parquet';

/** Three million US flights of 2001, from the Bureau of Transportation Statistics by way of vega-datasets. */
export const FLIGHTS_FILE = fileURLToPath(
  new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);

/** A row of that file. */
export interface Flight {
  delay: bigint;
  distance: bigint;
  origin: string;
  destination: string;
}

/** Whole columns of the flights. They may have nulls, so they arrive as plain arrays, and the numbers as bigints. */
export async function loadFlights<Name extends keyof Flight>(columns: Name[]): Promise<{ [N in Name]: Flight[N][] }> {
  const tables: Record<Name, Iterable<unknown>>[] = [];
  for await (const table of readParquet(FLIGHTS_FILE, { columns })) tables.push(table);
  const entries = columns.map((name) => [name, ([] as unknown[]).concat(...tables.map((table) => table[name]))]);
  return Object.fromEntries(entries);
}
