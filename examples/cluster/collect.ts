// Describes each origin's delays, with a shard for each row group: npx tsx examples/cluster/collect.ts
import { asyncBufferFromFile, parquetMetadataAsync } from 'hyparquet';
import { describing, groupingBy } from 'lanefold';
import { collectOnCluster } from 'lanefold/bullmq';
import { FLIGHTS_FILE } from '../flights-file.js';

const metadata = await parquetMetadataAsync(await asyncBufferFromFile(FLIGHTS_FILE));
const shards = metadata.row_groups.map((_, rowGroup) => ({ rowGroup }));

const delays = await collectOnCluster(shards, groupingBy('origin', describing('delay')), {
  connection: { url: process.env.REDIS_URL ?? 'redis://127.0.0.1:6379' },
  queue: 'flights',
  onProgress: ({ done, total }) => console.log(`${done} of ${total} shards`),
});
console.log('ORD', delays.get('ORD'));
