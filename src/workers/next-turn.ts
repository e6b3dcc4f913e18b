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
