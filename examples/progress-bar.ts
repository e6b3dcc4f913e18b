import type { ParallelOptions } from 'lanefold';

const WIDTH = 30;

/** Runs a job with options that draw a progress bar on a terminal, and says how long it took. */
export async function withProgressBar<Result>(
  job: (options: ParallelOptions) => Promise<Result>,
): Promise<[result: Result, time: string]> {
  const { stderr } = process;
  const onProgress: ParallelOptions['onProgress'] = ({ done, total }) => {
    const filled = total ? Math.round(WIDTH * Math.min(1, done / total)) : 0;
    stderr.write(`\r${'█'.repeat(filled).padEnd(WIDTH, '░')} ${done.toLocaleString('en-US')} rows`);
  };
  const start = performance.now();
  try {
    return [await job(stderr.isTTY ? { onProgress } : {}), `${(performance.now() - start).toFixed(0)} ms`];
  } finally {
    if (stderr.isTTY) stderr.write('\r\x1b[K');
  }
}
