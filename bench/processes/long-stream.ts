// Prints the time and the memory that a stream of batches takes. Its argument is the number of rows.
import { averagingDouble, groupingBy, Stream } from 'lanefold';
import { DOUBLES, integers } from '../data.js';
import { peakMegabytes } from './peak-memory.js';

const batch = { k: integers(6, 0, 99, 100_000), x: DOUBLES.prices(100_000) };

async function* batches(): AsyncGenerator<typeof batch> {
  for (let row = 0; row < Number(process.argv[1]); row += 100_000) yield batch;
}

const start = performance.now();
await Stream.fromBatches(batches()).collect(groupingBy('k', averagingDouble('x')));
console.log(JSON.stringify({ ms: performance.now() - start, megabytes: peakMegabytes() }));
