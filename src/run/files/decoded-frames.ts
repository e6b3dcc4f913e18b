import type { Tiles } from '../../columns/extent.js';
import { rowsPerFrame, tableOf } from '../../columns/extent.js';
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

/** Decodes a part on the calling thread, in frames of bounded size. */
async function* decodeHere(scan: Scan, part: FilePart): AsyncGenerator<Decoded<Frame>, void, void> {
  const { extent } = part;
  const tiles = scan.tilesOf(part);
  let hasEnded = false;
  function* someTiles(): Tiles {
    for (
      let rows = 0;
      rows < rowsPerFrame(extent.columns.length, part.complete !== undefined) || extent.rows === undefined;
    ) {
      const step = tiles.next();
      hasEnded = step.done === true;
      if (step.done) return step.value;
      rows += step.value.length;
      yield step.value;
    }
    return 0;
  }
  try {
    while (!hasEnded)
      yield await new Scheduler({}, () => undefined).run(gatherTiles(extent, someTiles()), () => undefined);
  } finally {
    tiles.return(0);
  }
}

function isBounded({ extent: { rows = 0, columns }, complete }: FilePart): boolean {
  return rows <= rowsPerFrame(columns.length, complete !== undefined);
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
        queue.push({
          part,
          answer: ahead > 1 && scan.mayDelegate(part) && isBounded(part) ? delegate(part) : undefined,
        });
      }
      if (queue.length === 0) break;
      const { part, answer } = queue[0] as Pending;
      const sent = await answer;
      const frames = sent
        ? [{ ...sent, saved: fromWireFrame(sent.saved as WireFrame, undefined) }]
        : decodeHere(scan, part);
      for await (const decoded of frames) {
        scan.finish(part, decoded);
        const { length, names, columns } = decoded.saved;
        const frame = tableOf(length, names, columns);
        if (length > 0 || part.extent.rows === undefined) yield part.complete?.(frame) ?? frame;
      }
      queue.shift();
      releasePart(part);
    }
    if (failure !== undefined) throw failure.error;
  } finally {
    for (const { part, answer } of queue) void Promise.resolve(answer).then(() => releasePart(part));
    await scan.close();
  }
}
