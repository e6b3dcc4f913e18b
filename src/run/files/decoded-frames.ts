import { columnOf } from '../../columns/column.js';
import { machineFor, rowsPerFrame, tableOf } from '../../columns/extent.js';
import type { Frame } from '../../columns/frame.js';
import type { Series } from '../../columns/series.js';
import { Fallback } from '../../core/fallback.js';
import type { Counts, Decoded } from '../../workers/extent-tasks.js';
import { gatherTiles } from '../../workers/extent-tasks.js';
import { WorkerGroup } from '../../workers/pool.js';
import { defaultThreads } from '../../workers/settings.js';
import type { WireFrame } from '../../workers/wire-frame.js';
import { fromWireFrame } from '../../workers/wire-frame.js';
import { Scheduler } from '../scheduler.js';
import type { FilePart, ReadTable, TableReader } from './reader.js';
import { EVERYTHING } from './reader.js';
import { releasePart, Scan, sendParts } from './scan.js';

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
  function* someTiles(): Generator<Frame, number, void> {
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
      yield await new Scheduler({}, () => undefined).run(
        gatherTiles(extent, someTiles(), machineFor(extent.bytes)),
        () => undefined,
      );
  } finally {
    tiles.return(0);
  }
}

/** The frames of the first unfinished part, which a worker may have decoded. */
async function* framesOf(
  scan: Scan,
  part: FilePart,
  sent: Decoded<unknown> | undefined,
): AsyncGenerator<Frame, void, void> {
  try {
    const all = sent ? [{ ...sent, saved: fromWireFrame(sent.saved as WireFrame, undefined) }] : decodeHere(scan, part);
    for await (const decoded of all) {
      const { length, names, columns } = decoded.saved;
      const table = length > 0 || part.extent.rows === undefined ? tableOf(length, names, columns) : undefined;
      const frame = table && (part.complete?.(table) ?? table);
      scan.finish(part, decoded);
      if (frame !== undefined) yield frame;
    }
  } catch (error) {
    const tiles = error instanceof Fallback ? scan.tilesByScript(part) : undefined;
    if (tiles === undefined) throw error;
    for (let rows = 0; ; ) {
      const step = tiles.next();
      if (step.done) return scan.finish(part, { rows, lines: step.value });
      rows += step.value.length;
      yield step.value;
    }
  }
}

/** Whether a part's rows are few enough to be decoded at once. */
export function isBounded({ extent: { rows = 0, columns }, complete }: FilePart): boolean {
  return rows <= rowsPerFrame(columns.length, complete !== undefined);
}

/** The parts of a scan as frames, for whatever needs their rows on the calling thread. Workers decode a few ahead. */
export async function* decodedFrames(scan: Scan): AsyncGenerator<Frame, void, void> {
  const queue: Pending[] = [];
  let workers: WorkerGroup | undefined;
  let failure: { readonly error: unknown } | undefined;
  const delegate = (part: FilePart): Pending['answer'] => {
    workers ??= new WorkerGroup(scan.request.threads);
    return sendParts([part], { plan: undefined }, workers).then(
      ({ saved, each: [counts] }) => ({ ...(counts as Counts), saved }),
      () => undefined,
    );
  };
  try {
    // The first part is read alone, as it may be all that is wanted.
    for (let ahead = scan.request.fetchesLate ? scan.request.threads + 1 : 1; ; ahead = scan.request.threads + 1) {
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
      yield* framesOf(scan, part, await answer);
      queue.shift();
      releasePart(part);
    }
    if (failure !== undefined) throw failure.error;
  } finally {
    for (const { part, answer } of queue) void Promise.resolve(answer).then(() => releasePart(part));
    await scan.close();
  }
}

/** All the rows of some files, as the tables that a reader's user gets. */
export async function* tablesOfParts(reader: TableReader, signal: AbortSignal): AsyncGenerator<ReadTable, void, void> {
  const scan = new Scan(reader);
  scan.request = { ...EVERYTHING, threads: defaultThreads() };
  signal.addEventListener('abort', () => void scan.close().catch(() => {}));
  for await (const { length, names, columns } of decodedFrames(scan))
    if (length > 0)
      yield { rows: length, table: Object.fromEntries(names.map((name, i) => [name, columnOf(columns[i] as Series)])) };
}
