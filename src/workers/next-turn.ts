/** How long a thread works before it lets its event loop run. */
export const SLICE_MS = 4;

/** Resolves after the event loop has had a turn. A timer would be slowed to 4 ms, or to a second in a hidden tab. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    // Read from globalThis, so that no bundler adds a polyfill.
    const { setImmediate: immediately } = globalThis as { setImmediate?: (task: () => void) => unknown };
    if (immediately !== undefined) {
      immediately(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** A timer that keeps no process alive. */
export function unreferenced<Timer>(timer: Timer): Timer {
  (timer as { unref?: () => void }).unref?.();
  return timer;
}

const STEP_MS = 100;

/**
 * Calls `expire` once this thread has listened for `ms`, and gives a function that calls it off. Time in
 * which the event loop was held does not count, as no answer could have been heard then.
 */
export function afterListening(ms: number, expire: () => void): () => void {
  let left = ms;
  const timer = setInterval(() => {
    left -= STEP_MS;
    if (left > 0) return;
    clearInterval(timer);
    expire();
  }, STEP_MS);
  return () => clearInterval(timer);
}
