import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { FLIGHTS_FILE } from '../../examples/flights-file.js';

/** The three million flights as plain arrays; the numbers are bigints. */
export async function loadFlights(columns = ['delay', 'distance', 'origin']) {
  const rows = await parquetReadObjects({ file: await asyncBufferFromFile(FLIGHTS_FILE), compressors, columns });
  return Object.fromEntries(columns.map((name) => [name, rows.map((row) => row[name])]));
}
