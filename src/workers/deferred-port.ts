import type { Port, PortListener } from './host.js';

/** The embedded script. It is a chunk of its own, so that a program loads it only when it first needs a worker. */
export const embeddedScript = (): Promise<{ WORKER_SOURCE: string }> => import('../../build/worker-source.js');

/** The port of a worker that starts once its script has loaded. Until then the messages wait. */
export function deferredPort(
  loading: ReturnType<typeof embeddedScript>,
  start: (script: string) => Port,
  listener: PortListener,
): Port {
  let port: Port | undefined;
  let waiting: unknown[] | undefined = [];
  let isBusy = false;
  loading
    .then(({ WORKER_SOURCE }) => {
      if (waiting === undefined) return;
      port = start(WORKER_SOURCE);
      port.setBusy(isBusy);
      for (const message of waiting.splice(0)) port.post(message, []);
    })
    .catch(listener.death);
  return {
    post(message, transfers) {
      if (port !== undefined) port.post(message, transfers);
      // A copy is taken at once, as posting would take it.
      else waiting?.push(structuredClone(message, { transfer: transfers as ArrayBuffer[] }));
    },
    setBusy(busy) {
      isBusy = busy;
      port?.setBusy(busy);
    },
    async terminate(gone) {
      waiting = undefined;
      await (port ? port.terminate(gone) : gone());
    },
  };
}
