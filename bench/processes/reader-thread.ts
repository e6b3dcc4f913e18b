// One thread of the read limit.
import { parentPort, workerData } from 'node:worker_threads';

const { exports } = new WebAssembly.Instance(workerData.module, { env: { memory: workerData.memory } });
const sum = exports.sum as (start: number, end: number) => number;
parentPort?.on('message', ([start, end]: number[]) => {
  let total = 0;
  // Short calls let V8 swap in the optimised code.
  for (let at = start; at < end; at += 2 ** 18) total += sum(at, Math.min(end, at + 2 ** 18));
  parentPort?.postMessage(total);
});
