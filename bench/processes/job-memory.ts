// Prints the megabytes that a job adds to its process: on the calling thread, and then with two workers.
import { allocate, averagingDouble, type Collector, median, Stream, summarizingDouble, tabulating } from 'lanefold';
import { peakMegabytes } from './peak-memory.js';

const COLLECTORS: Record<string, Collector<{ k: number; x: number }, unknown, unknown>> = {
  summary: summarizingDouble('x'),
  groups: tabulating(['k'], { mean: averagingDouble('x') }),
  median: median('x'),
};
const [collector, keys] = [COLLECTORS[process.argv[1]], Number(process.argv[2])];
const table = { k: allocate(Int32Array, 2 ** 24), x: allocate(Float64Array, 2 ** 24).fill(0.1) };
for (let row = 0; row < table.k.length; row++) table.k[row] = Math.imul(row % keys, 0x2545f491);
const before = process.memoryUsage().rss / 1e6;
Stream.from(table).collect(collector);
const sequential = peakMegabytes() - before;
await Stream.from(table).parallel({ threads: 2 }).collect(collector);
console.log(JSON.stringify([sequential, peakMegabytes() - before]));
