import { Bench } from 'tinybench';
import type { Contender, Timer } from './contender.js';

const ROUND_MS = 80;

/** Times a contender in this process. */
export function timerOf({ run, figures = (result: unknown) => result, isSteady, close }: Contender): Timer {
  let isAsync = false;
  return {
    async first() {
      const start = performance.now();
      const pending = run();
      const result = await pending;
      const ms = performance.now() - start;
      isAsync = pending instanceof Promise;
      return {
        ms,
        isAsync,
        figures: figures === null ? undefined : [await figures(result as never)].flat(2).map(Number),
      };
    },
    async round(warmsUp) {
      // Another contender's garbage must not be collected on this one's time.
      if (!isSteady) globalThis.gc?.();
      const bench = new Bench({
        time: ROUND_MS,
        iterations: 1,
        warmup: warmsUp,
        warmupTime: 150,
        warmupIterations: 1,
        throws: true,
      });
      const [{ result }] = await bench.add('', run, { async: isAsync }).run();
      return result.state === 'completed' ? result.latency.p50 : NaN;
    },
    close: async () => void (await close?.()),
  };
}
