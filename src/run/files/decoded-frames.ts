import { tableOf } from '../../columns/extent.js';
import type { Frame } from '../../columns/frame.js';
import type { Decoded } from '../../workers/extent-tasks.js';
import { gatherTiles } from '../../workers/extent-tasks.js';
import { WorkerGroup } from '../../workers/pool.js';
import type { WireFrame } from '../../workers/wire-frame.js';
import { fromWireFrame } from '../../workers/wire-frame.js';
import { Scheduler } from '../scheduler.js';
import type { FilePart } from './reader.js';
import { releasePart, type Scan, sendPart } from './scan.js';

interface Pending {
  readonly part: FilePart;
  /** `undefined` where no worker decoded it. */
  readonly answer: Promise<Decoded<unknown> | undefined> | undefined;
}

async function decodeHere(scan: Scan, part: FilePart): Promise<Decoded<Frame>> {
  return new Scheduler({}, () => undefined).run(gatherTiles(part.extent, scan.tilesOf(part)), () => undefined);
}

/** The parts of a scan as frames, for whatever needs their rows on the calling thread. Workers decode a few ahead. */
export async function* decodedFrames(scan: Scan): AsyncGenerator<Frame, void, void> {
  const queue: Pending[] = [];
  let workers: WorkerGroup | undefined;
  let failure: { readonly error: unknown } | undefined;
  const delegate = (part: FilePart): Pending['answer'] => {
    workers ??= new WorkerGroup(scan.request.threads);
    return sendPart(part, undefined, workers).catch(() => undefined);
  };
  try {
    // The first part is read alone, as it may be all that is wanted.
    for (let ahead = 1; ; ahead = scan.request.threads + 1) {
      while (queue.length < ahead && failure === undefined) {
        // The rows before a failure are still given.
        const part = await scan.next().catch((error: unknown) => {
          failure = { error };
        });
        if (part === undefined) break;
        queue.push({ part, answer: ahead > 1 && scan.mayDelegate(part) ? delegate(part) : undefined });
      }
      if (queue.length === 0) break;
      const { part, answer } = queue[0] as Pending;
      const sent = await answer;
      const decoded = sent
        ? { ...sent, saved: fromWireFrame(sent.saved as WireFrame, undefined) }
        : await decodeHere(scan, part);
      queue.shift();
      releasePart(part);
      scan.finish(part, decoded);
      const { length, names, columns } = decoded.saved;
      const frame = tableOf(length, names, columns);
      yield part.complete?.(frame) ?? frame;
    }
    if (failure !== undefined) throw failure.error;
  } finally {
    for (const { part, answer } of queue) void Promise.resolve(answer).then(() => releasePart(part));
    await scan.close();
  }
}
