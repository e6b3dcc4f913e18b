import { Worker } from 'node:worker_threads';

/**
 * The share of a job's time in which no worker has a task. More cores cannot shorten that part. It is `undefined` for a
 * job that uses no worker. The job is repeated for at least `ms`.
 */
export async function shareAlone(run: () => unknown, ms = 200): Promise<number | undefined> {
  const { prototype } = Worker;
  const { postMessage, emit } = prototype;
  let [tasks, since, busy] = [0, 0, 0];
  prototype.postMessage = function (message, transfers) {
    if ('task' in message && tasks++ === 0) since = performance.now();
    postMessage.call(this, message, transfers);
  };
  prototype.emit = function (this: Worker, event: string, ...args: [{ outcome?: unknown }]) {
    if (event === 'message' && args[0].outcome && --tasks === 0) busy += performance.now() - since;
    return emit.call(this, event, ...args);
  } as typeof emit;
  try {
    const start = performance.now();
    do await run();
    while (performance.now() - start < ms);
    return busy === 0 ? undefined : 1 - busy / (performance.now() - start);
  } finally {
    prototype.postMessage = postMessage;
    Reflect.deleteProperty(prototype, 'emit');
  }
}
