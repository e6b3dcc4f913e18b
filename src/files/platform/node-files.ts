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

/** A call on the system takes several times as long by way of Node's threads, which counts where there are many small files. */
const SMALL_FILE = 2 ** 20;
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

/** Opens a small file, whose calls then block the thread; `undefined` for any other. */
async function openSmall(path: string | URL): Promise<OpenFile | undefined> {
  const { closeSync, fstatSync, openSync, readSync, statSync } = builtIn('node:fs');
  if (performance.now() < blocking.pausedUntil) return undefined;
  if (performance.now() > blocking.sliceStart + SLICE_MS) {
    await nextTurn();
    blocking.sliceStart = performance.now();
  }
  // Opening a pipe would wait for its writer.
  const facts = factsOf(timed(() => statSync(path)));
  if (!facts.size || facts.size > SMALL_FILE) return undefined;
  let descriptor = timed(() => openSync(path, 'r'));
  return {
    ...factsOf(fstatSync(descriptor)),
    stat: async () => factsOf(fstatSync(descriptor)),
    read: async (target, position) =>
      timed(() => readSync(descriptor, target, 0, Math.min(target.length, 2 ** 30), position ?? null)),
    async close() {
      // Its number may soon be another file's.
      if (descriptor >= 0) closeSync(descriptor);
      descriptor = -1;
    },
  };
}

/** Opens a file or a pipe for reading. */
export const openFile: ((path: string | URL, isOneOfMany: boolean) => Promise<OpenFile>) | undefined = async (
  path,
  isOneOfMany,
) => {
  const small = isOneOfMany ? await openSmall(path) : undefined;
  if (small !== undefined) return small;
  const file = await builtIn('node:fs').promises.open(path);
  const stat = async (): Promise<FileFacts> => factsOf(await file.stat());
  return {
    ...(await stat()),
    stat,
    read: async (target, position) =>
      (await file.read(target, 0, Math.min(target.length, 2 ** 30), position ?? null)).bytesRead,
    close: () => file.close(),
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
