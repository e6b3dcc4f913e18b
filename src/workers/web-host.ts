import type { Host } from './host.js';

/** Browsers do not say when a terminated worker has stopped. Chromium forces it after two seconds. */
const STOP_MS = 5000;

let blobUrl: Promise<string> | undefined;

/** The worker's script is a chunk of its own, so that a page loads it only when it first starts a worker. */
function embeddedScript(): Promise<string> {
  blobUrl ??= import('../../build/worker-source.js').then(({ WORKER_SOURCE }) =>
    URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' })),
  );
  return blobUrl;
}

function start(url: string, listener: Parameters<Host['spawn']>[1]): Worker {
  const worker = new Worker(url, { type: 'module', name: 'lanefold' });
  worker.onmessage = (event) => listener.message(event.data);
  worker.onmessageerror = () => listener.death(new Error('A message from the worker could not be read.'));
  worker.onerror = (event) => {
    event.preventDefault();
    listener.death(new Error(event.message || 'its script did not load, as when a content security policy forbids it'));
  };
  return worker;
}

/** Browsers, and whatever else has Web Workers. */
export const host: Host = {
  spawn(url, listener) {
    if (typeof Worker !== 'function') throw new Error('there are no Web Workers here');
    let worker = url === undefined ? undefined : start(url, listener);
    let waiting: unknown[] | undefined = [];
    if (worker === undefined) {
      embeddedScript()
        .then((embedded) => {
          if (waiting === undefined) return;
          worker = start(embedded, listener);
          for (const message of waiting.splice(0)) worker.postMessage(message);
        })
        .catch(listener.death);
    }
    return {
      post(message, transfers) {
        const transfer = transfers as ArrayBuffer[];
        // A copy is taken at once, as posting would take it.
        if (worker === undefined) waiting?.push(structuredClone(message, { transfer }));
        else worker.postMessage(message, transfer);
      },
      setBusy() {},
      async terminate(gone) {
        waiting = undefined;
        worker?.terminate();
        setTimeout(gone, STOP_MS);
      },
    };
  },
  coreCount: () => globalThis.navigator?.hardwareConcurrency ?? 1,
};
