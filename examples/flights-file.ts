import { fileURLToPath } from 'node:url';

/** Three million US flights of 2001, from the Bureau of Transportation Statistics by way of vega-datasets. */
export const FLIGHTS_FILE = fileURLToPath(
  new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);

/** A row of that file. */
export interface Flight {
  date: Date;
  delay: number;
  distance: number;
  origin: string;
  destination: string;
}
