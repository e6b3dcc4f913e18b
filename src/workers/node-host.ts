import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { cpuQuota } from './cpu-quota.js';
import type { Host } from './host.js';

/** The worker's script is the same everywhere, so it is handed its port. */
const PRELUDE = "globalThis.lanefoldPort = require('node:worker_threads').parentPort;";

function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

/** Node, Bun and Deno. */
export const host: Host = {
  spawn(source, url, listener) {
    // The parent's flags, such as --input-type=module or a loader, may break a worker, and it needs none.
    const worker = new Worker(PRELUDE + (url === undefined ? source : `import(${JSON.stringify(url)});`), {
      eval: true,
      execArgv: [],
    });
    worker.on('message', listener.message);
    worker.on('messageerror', listener.death);
    worker.on('error', listener.death);
    worker.on('exit', (code) => listener.death(new Error(`The worker exited with code ${code}.`)));
    return {
      post: (message, transfers) => worker.postMessage(message, transfers),
      setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
      async terminate(gone) {
        await worker.terminate();
        gone();
      },
    };
  },
  coreCount: () => Math.min(availableParallelism(), Math.ceil(cpuQuota(readIfPresent))),
};
