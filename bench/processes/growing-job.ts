// Runs the job of growth.ts that its argument names, and prints what that took.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { GROWING } from '../growth.js';
import { peakMegabytes } from './peak-memory.js';

const job = GROWING[process.argv[1]][1]();
const delays = monitorEventLoopDelay({ resolution: 1 });
const before = process.memoryUsage().rss / 1e6;
delays.enable();
await sleep(5);
const start = performance.now();
const result = job();
await result;
const ms = performance.now() - start;
await sleep(5);
const held = result instanceof Promise ? delays.max / 1e6 : undefined;
console.log(JSON.stringify({ ms, held, megabytes: peakMegabytes() - before }));
