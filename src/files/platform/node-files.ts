// The files of this machine.
import type { Stats } from 'node:fs';
import { builtIn } from '../../core/node-modules.js';
import { nextTurn, SLICE_MS } from '../../workers/next-turn.js';
import type { FileFacts, OpenFile } from '../random-access.js';

function factsOf(stats: Stats): FileFacts {
  return {
    size: stats.isFile() ? stats.size : undefined,
    identity: `${stats.dev} ${stats.ino}`,
    modified: stats.mtimeMs,
  };
}

/** A call on the system takes several times as long by way of Node's threads, so one for up to this many bytes blocks the thread. */
const BLOCKING_BYTES = 2 ** 20;
/** Where calls take longer than this on average, as on a network, they are left to those threads for a while. */
const [SLOW_MS, PAUSE_MS] = [1, 5000];
const blocking = { sliceStart: 0, recentMs: 0, pausedUntil: 0 };

function timed<Result>(call: () => Result): Result {
  const start = performance.now();
  const result = call();
  const end = performance.now();
  blocking.recentMs += (end - start - blocking.recentMs) / 32;
  if (blocking.recentMs > SLOW_MS) [blocking.recentMs, blocking.pausedUntil] = [0, end + PAUSE_MS];
  return result;
}

const mayBlock = (): boolean => performance.now() >= blocking.pausedUntil;

/** Opens a file or a pipe for reading. `isOrdinary` if it has been seen to be a file. */
export const openFile: ((path: string | URL, isOrdinary: boolean) => Promise<OpenFile>) | undefined = async (
  path,
  isOrdinary,
) => {
  const fs = builtIn('node:fs');
  if (performance.now() > blocking.sliceStart + SLICE_MS) {
    await nextTurn();
    blocking.sliceStart = performance.now();
  }
  // Opening a pipe would wait for its writer.
  const seen = isOrdinary || !mayBlock() ? undefined : timed(() => fs.statSync(path));
  const handle = mayBlock() && (isOrdinary || seen?.isFile()) ? undefined : await fs.promises.open(path);
  let descriptor = handle?.fd ?? timed(() => fs.openSync(path, 'r'));
  const stat = async (): Promise<FileFacts> => factsOf(await (handle?.stat() ?? fs.fstatSync(descriptor)));
  let reading: Promise<unknown> | undefined;
  return {
    ...(seen?.isFile() ? factsOf(seen) : await stat()),
    stat,
    async read(target, position) {
      const place = [target, 0, Math.min(target.length, 2 ** 30), position ?? null] as const;
      if (handle !== undefined) return (await handle.read(...place)).bytesRead;
      if (target.length <= BLOCKING_BYTES && mayBlock()) return timed(() => fs.readSync(descriptor, ...place));
      const read = new Promise<number>((resolve, reject) =>
        fs.read(descriptor, ...place, (error, count) => (error ? reject(error) : resolve(count))),
      );
      reading = Promise.allSettled([reading, read]).then(() => {});
      return read;
    },
    async close() {
      // Its number may soon be another file's.
      const closing = descriptor;
      descriptor = -1;
      if (reading !== undefined) await reading;
      if (handle !== undefined) await handle.close();
      else if (closing >= 0) fs.closeSync(closing);
    },
  };
};

/** The bytes of a file; 0 if it cannot be read, which opening it will explain. */
export function sizeOfFile(place: string): number {
  try {
    return builtIn('node:fs').statSync(/^file:/i.test(place) ? new URL(place) : place).size;
  } catch {
    return 0;
  }
}
