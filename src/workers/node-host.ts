import { builtIn } from '../core/node-modules.js';
import { cpuQuota } from './cpu-quota.js';
import { deferredPort, embeddedScript } from './deferred-port.js';
import type { Host, Port, PortListener } from './host.js';

/** The worker's script is the same everywhere, so it is handed its port. */
const PRELUDE = "globalThis.lanefoldPort = require('node:worker_threads').parentPort;";

function readIfPresent(path: string): string | undefined {
  try {
    return builtIn('node:fs').readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

function start(script: string, listener: PortListener): Port {
  // The parent's flags, such as --input-type=module or a loader, may break a worker, and it needs none.
  const { Worker } = builtIn('node:worker_threads');
  const { NODE_OPTIONS: _, ...env } = process.env;
  const worker = new Worker(PRELUDE + script, {
    eval: true,
    execArgv: [],
    env,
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
}

let attempt = 0;

/** Node remembers that an import failed, even for want of a file descriptor, but tries anew under another query. */
async function importAgain(error: NodeJS.ErrnoException): ReturnType<typeof embeddedScript> {
  if (error.path === undefined) throw error;
  const url = `${builtIn('node:url').pathToFileURL(error.path)}?${attempt}`;
  try {
    return await import(/* @vite-ignore */ url);
  } catch (again) {
    attempt++;
    throw again;
  }
}

/** Node, Bun and Deno. */
export const host: Host = {
  spawn(url, listener) {
    if (url !== undefined) return start(`import(${JSON.stringify(url)});`, listener);
    return deferredPort(embeddedScript().catch(importAgain), (script) => start(script, listener), listener);
  },
  coreCount: () => Math.min(builtIn('node:os').availableParallelism(), Math.ceil(cpuQuota(readIfPresent))),
};
