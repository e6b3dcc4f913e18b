import { openFile } from '#platform';
import { joinBytes } from '../core/bytes.js';
import { changedFile } from './http/download.js';
import type { FileFacts, OpenFile, OrderedInput, RandomAccess } from './random-access.js';

/** Opens a file on this machine. */
function openLocal(place: string | URL, isOneOfMany = false): Promise<OpenFile> {
  const path = String(place);
  return openFile?.(/^file:/i.test(path) ? new URL(path) : path, isOneOfMany) as Promise<OpenFile>;
}

const SHORTER = 'It got shorter while it was being read. Run the job again once nothing is writing it.';

function requireSame(before: FileFacts, now: FileFacts): void {
  if ((now.size ?? 0) < (before.size ?? 0)) throw new Error(SHORTER);
  if (now.size !== before.size || now.modified !== before.modified || now.identity !== before.identity)
    throw changedFile();
}

/** Opens a file on this machine for reading at any position. */
export async function openPath(place: string | URL, isOneOfMany = false): Promise<RandomAccess> {
  const first = await openLocal(place, isOneOfMany);
  const { size } = first;
  if (size === undefined) {
    await first
      .read(new Uint8Array(1), 0)
      .catch((error) => error.code === 'ESPIPE' || Promise.reject(error))
      .finally(() => first.close());
    throw new Error('It is no ordinary file, and this format is read from its end. Save it as one first.');
  }
  let opening: Promise<OpenFile> | undefined = Promise.resolve(first);
  return {
    size,
    async read(target, position) {
      opening ??= openLocal(place, isOneOfMany);
      const file = await opening;
      requireSame(first, file);
      for (let filled = 0; filled < target.length; ) {
        const count = await file.read(target.subarray(filled), position + filled);
        if (count === 0) throw new Error(SHORTER);
        filled += count;
      }
    },
    async requireUnchanged() {
      if (opening !== undefined) requireSame(first, await (await opening).stat());
    },
    async close() {
      const closing = opening?.then((file) => file.close());
      opening = undefined;
      await closing;
    },
  };
}

/** The pipes that jobs have read. One with a name may get a new writer, but one that a process was handed gets none. */
const drainedPipes = new Set<string>();
const HANDED_DOWN = /^(file:\/\/)?\/(dev\/stdin$|dev\/fd\/|proc\/)/;

/** So many of a file's first bytes tell one that was added to from one that was written anew. */
const WITNESS_BYTES = 4096;

/** Opens a file or a pipe on this machine for reading from its start. A file may grow meanwhile, as a log does. */
export async function openPathInOrder(place: string | URL, isOneOfMany = false): Promise<OrderedInput> {
  const file = await openLocal(place, isOneOfMany);
  const close = (): Promise<void> => file.close();
  if (file.size === undefined) {
    if (drainedPipes.has(file.identity)) {
      await close();
      throw new Error(
        'It is a pipe that has been read already. Save it as a file, or share() it, to ask it several questions.',
      );
    }
    if (HANDED_DOWN.test(String(place))) drainedPipes.add(file.identity);
    return { read: (target) => file.read(target), size: () => undefined, close, reopening: 'impossible' };
  }
  let witness: Uint8Array | undefined;
  let position = 0;
  const requireOnlyGrown = async (): Promise<void> => {
    const now = await file.stat();
    // The files of /proc have no size, and seem to be written whenever they are looked at.
    if (file.size === 0 && now.size === 0) return;
    if ((now.size as number) <= (file.size as number)) return requireSame(file, now);
    if ((now.size as number) < position) throw new Error(SHORTER);
    const start = new Uint8Array(WITNESS_BYTES);
    await file.read(start, 0);
    if (witness?.some((byte, i) => byte !== start[i])) throw changedFile();
  };
  const read = async (target: Uint8Array): Promise<number> => {
    const count = await file.read(target, position);
    if (position < WITNESS_BYTES)
      witness = joinBytes([witness ?? new Uint8Array(), target.subarray(0, Math.min(count, WITNESS_BYTES - position))]);
    position += count;
    if (count === 0) await requireOnlyGrown();
    return count;
  };
  return { read, size: () => file.size, close, reopening: 'cheap' };
}
