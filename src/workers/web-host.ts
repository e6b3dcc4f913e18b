import { deferredPort, embeddedScript } from './deferred-port.js';
import type { Host, Port, PortListener } from './host.js';

/** Browsers do not say when a terminated worker has stopped. Chromium forces it after two seconds. */
const STOP_MS = 5000;

let blobUrl: string | undefined;

function start(url: string, listener: PortListener): Port {
  const worker = new Worker(url, { type: 'module', name: 'lanefold' });
  worker.onmessage = (event) => listener.message(event.data);
  worker.onmessageerror = () => listener.death(new Error('A message from the worker could not be read.'));
  worker.onerror = (event) => {
    event.preventDefault();
    listener.death(new Error(event.message || 'its script did not load, as when a content security policy forbids it'));
  };
  return {
    post: (message, transfers) => worker.postMessage(message, transfers as ArrayBuffer[]),
    setBusy() {},
    async terminate(gone) {
      worker.terminate();
      setTimeout(gone, STOP_MS);
    },
  };
}

/** Browsers, and whatever else has Web Workers. */
export const host: Host = {
  spawn(url, listener) {
    if (typeof Worker !== 'function') throw new Error('there are no Web Workers here');
    if (url !== undefined) return start(url, listener);
    return deferredPort(
      embeddedScript(),
      (script) => {
        blobUrl ??= URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
        return start(blobUrl, listener);
      },
      listener,
    );
  },
  coreCount: () => globalThis.navigator?.hardwareConcurrency ?? 1,
};
