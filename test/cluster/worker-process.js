// A cluster worker in a process of its own. It tells its parent of each shard, and hangs in one if told to.
import { startClusterWorker } from 'lanefold/bullmq';
import { tableOf } from './shards.js';

const [port, queue, hangAt] = process.argv.slice(2);

async function* halves(seed) {
  const { key, value } = tableOf(seed);
  yield { key: key.slice(0, 1000), value: value.slice(0, 1000) };
  process.send(seed);
  if (seed === Number(hangAt)) await new Promise(() => {});
  yield { key: key.slice(1000), value: value.slice(1000) };
}

await startClusterWorker({
  connection: { host: '127.0.0.1', port: Number(port) },
  queue,
  lockDuration: 1000,
  load: halves,
}).ready;
process.send('ready');
