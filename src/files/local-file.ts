import { openFile } from '#platform';
import { changedFile } from './http/download.js';
import type { FileFacts, OpenFile, OrderedInput, RandomAccess } from './random-access.js';

/** Opens a file on this machine. */
function openLocal(place: string | URL, isOrdinary = false): Promise<OpenFile> {
  const path = String(place);
  return openFile?.(/^file:/i.test(path) ? new URL(path) : path, isOrdinary) as Promise<OpenFile>;
}

const SHORTER = 'It got shorter while it was being read. Run the job again once nothing is writing it.';

function requireSame(before: FileFacts, now: FileFacts): void {
  if ((now.size ?? 0) < (before.size ?? 0)) throw new Error(SHORTER);
  if (now.size !== before.size || now.modified !== before.modified || now.identity !== before.identity)
    throw changedFile();
}

/** Opens a file on this machine for reading at any position. */
export async function openPath(place: string | URL): Promise<RandomAccess> {
  const first = await openLocal(place);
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
      opening ??= openLocal(place, true);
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

/** So many bytes at the start of a file, and at each end of each read, tell one that was added to from one that was written anew. */
const [FIRST_WITNESS, WITNESS_BYTES] = [4096, 256];
const LF = 10;

/** The facts of the files that a job has opened before, by their sources. */
const firstFacts = new WeakMap<object, FileFacts>();

/** Opens a file or a pipe on this machine for reading from its start. A file may grow meanwhile, as a log does. */
export async function openPathInOrder(place: string | URL, source: object): Promise<OrderedInput> {
  const file = await openLocal(place);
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
  const before = firstFacts.get(source);
  if (before === undefined) firstFacts.set(source, file);
  // The files of /proc have no size, and seem to be written whenever they are looked at.
  const settled = (before?.identity === file.identity ? before.size : file.size) || Infinity;
  const witnesses: [position: number, bytes: Uint8Array][] = [];
  let position = 0;

  const requireOnlyGrown = async (): Promise<void> => {
    const now = await file.stat();
    if (file.size === 0 && now.size === 0) return;
    if ((now.size as number) <= (file.size as number)) requireSame(file, now);
    if ((now.size as number) < position) throw new Error(SHORTER);
    if ((now.size as number) <= Math.min(settled, file.size as number)) return;
    for (const [start, bytes] of witnesses) {
      const again = new Uint8Array(bytes.length);
      await file.read(again, start);
      if (again.some((byte, i) => byte !== bytes[i])) throw changedFile();
    }
    if (hasLines() && witnesses.at(-1)?.[1].at(-1) !== LF)
      throw new Error('Its last line is still being written. Run the job again.');
  };
  const hasLines = (): boolean => settled < Infinity && witnesses[0]?.[1][0] !== 0x1f;
  const read = async (target: Uint8Array): Promise<number> => {
    let count = await file.read(target, position);
    // Of what a writer has added since the job began, a last line with no end may be only half written.
    if (count < target.length && position + count > settled && hasLines())
      count = Math.max(settled - position, target.subarray(0, count).lastIndexOf(LF) + 1);
    if (count === 0) await requireOnlyGrown();
    else {
      const [head, tail] = [
        Math.min(count, position < FIRST_WITNESS ? FIRST_WITNESS : WITNESS_BYTES),
        Math.max(0, count - WITNESS_BYTES),
      ];
      witnesses.push([position, target.slice(0, head)], [position + tail, target.slice(tail, count)]);
    }
    position += count;
    return count;
  };
  return { read, size: () => file.size, close, reopening: 'cheap' };
}
