// Prints the time of a job on a file, and the most memory that the process had.
import { approximateCountingDistinct, averagingDouble, groupingBy, Stream } from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { peakMegabytes } from './peak-memory.js';

const [, path, job] = process.argv;
const rows = Stream.fromBatches<{ k: string; id: string; x: number }>(
  (path.endsWith('.csv') ? readCsv : path.endsWith('json') ? readNdjson : readParquet)(path),
);
const start = performance.now();
await (job === 'averages'
  ? rows.collect(groupingBy('k', averagingDouble('x')))
  : rows.collect(approximateCountingDistinct('id')));
console.log(JSON.stringify({ ms: performance.now() - start, megabytes: peakMegabytes() }));
