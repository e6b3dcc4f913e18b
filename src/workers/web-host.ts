import type { Host } from './host.js';

/** Browsers do not say when a terminated worker has stopped. Chromium forces it after two seconds. */
const STOP_MS = 5000;

let blobUrl: string | undefined;

/** Browsers, and whatever else has Web Workers. */
export const host: Host = {
  spawn(source, url, listener) {
    if (url === undefined) blobUrl ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    const worker = new Worker(url ?? (blobUrl as string), { type: 'module', name: 'lanefold' });
    worker.onmessage = (event) => listener.message(event.data);
    worker.onmessageerror = () => listener.death(new Error('A message from the worker could not be read.'));
    worker.onerror = (event) => {
      event.preventDefault();
      listener.death(
        new Error(event.message || 'its script did not load, as when a content security policy forbids it'),
      );
    };
    return {
      post: (message, transfers) => worker.postMessage(message, transfers as ArrayBuffer[]),
      setBusy() {},
      async terminate(gone) {
        worker.terminate();
        setTimeout(gone, STOP_MS);
      },
    };
  },
  coreCount: () => globalThis.navigator?.hardwareConcurrency ?? 1,
};
