// Serves row groups of the flights. Start one on each machine: npx tsx examples/cluster/worker.ts
import { startClusterWorker } from 'lanefold/bullmq';
import { readParquet } from 'lanefold/parquet';
import { FLIGHTS_FILE } from '../flights-file.js';

const worker = startClusterWorker<{ rowGroup: number }>({
  connection: { url: process.env.REDIS_URL ?? 'redis://127.0.0.1:6379' },
  queue: 'flights',
  load: ({ rowGroup }) => readParquet(FLIGHTS_FILE, { rowGroups: [rowGroup] }),
});
await worker.ready;
console.log('Waiting for shards.');
process.once('SIGINT', () => worker.close());
