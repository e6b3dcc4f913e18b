import { columnOf } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import type { Series } from '../columns/series.js';
import { Fallback } from '../core/fallback.js';
import type { AsyncRoutine, Routine } from '../core/routine.js';
import { isBounded, machineFor, rowsPerFrame, tableOf } from '../extents/extent.js';
import { type Counts, type Decoded, gatherTiles, visitTiles } from '../extents/extent-tasks.js';
import { drive } from '../run/driver.js';
import { Scheduler } from '../run/scheduler.js';
import { defaultThreads } from '../workers/settings.js';
import type { PartRun } from './part-run.js';
import { type Orders, PartSplits, tablesIn } from './part-splits.js';
import { EVERYTHING, type FilePart, type ReadTable, type TableReader } from './reader.js';
import { Scan } from './scan.js';

/** The parts of some files, decoded into frames. It pauses after each, which must then be taken. */
class DecodingSplits extends PartSplits {
  readonly inFlight = this.workers + 1;
  protected readonly job = undefined;
  ready: Frame | undefined;
  /** The first part is read alone, as it may be all that is wanted. */
  private readsAhead = this.scan.request.fetchesLate;

  protected ordersFor({ extent, complete }: FilePart): Orders | undefined {
    return this.readsAhead && isBounded(extent, complete !== undefined) ? { plan: undefined } : undefined;
  }

  protected *takeDecoded({ parts }: PartRun, decoded: Decoded<unknown>): AsyncRoutine<void> {
    for (const [i, table] of tablesIn(decoded).entries()) {
      const part = parts[i] as FilePart;
      yield* this.orByScript(part, this.give(part, table, decoded.each[i] as Counts));
    }
  }

  protected *takeHere({ parts }: PartRun): AsyncRoutine<void> {
    this.readsAhead = true;
    for (const part of parts) yield* this.orByScript(part, this.decode(part));
  }

  private *give(part: FilePart, table: Frame, counts: Counts): Routine<void> {
    const frame = table.length > 0 || part.extent.rows === undefined ? (part.complete?.(table) ?? table) : undefined;
    this.scan.finish(part, counts);
    yield* this.offer(frame);
  }

  private *offer(frame: Frame | undefined): Routine<void> {
    this.ready = frame;
    yield;
  }

  /** Decodes a part in frames of bounded size. */
  private *decode(part: FilePart): Routine<void> {
    const { extent } = part;
    const tiles = this.scan.tilesOf(part);
    const most =
      extent.rows === undefined ? Infinity : rowsPerFrame(extent.columns.length, part.complete !== undefined);
    let hasEnded = false;
    function* someTiles(): Generator<Frame, number, void> {
      for (let rows = 0; rows < most; ) {
        const step = tiles.next();
        hasEnded = step.done === true;
        if (step.done) return step.value;
        rows += step.value.length;
        yield step.value;
      }
      return 0;
    }
    try {
      while (!hasEnded) {
        const { saved, ...counts } = yield* gatherTiles(extent, someTiles(), machineFor(extent.bytes));
        yield* this.give(part, tableOf(saved.length, saved.names, saved.columns), counts);
      }
    } finally {
      tiles.return(0);
    }
  }

  private *orByScript(part: FilePart, byKernels: Routine<void>): Routine<void> {
    try {
      yield* byKernels;
    } catch (error) {
      const tiles = error instanceof Fallback ? this.scan.tilesByScript(part) : undefined;
      if (tiles === undefined) throw error;
      const offer = (tile: Frame): Routine<void> => this.offer(tile);
      this.scan.finish(part, yield* visitTiles(tiles, offer, () => undefined));
    }
  }
}

/** The parts of a scan as frames, for whatever needs their rows on the calling thread. Workers decode a few ahead. */
export async function* decodedFrames(scan: Scan): AsyncGenerator<Frame, void, void> {
  const splits = new DecodingSplits(scan, scan.request.threads);
  const driving = drive(splits, undefined);
  function* nextFrame(): AsyncRoutine<Frame | undefined> {
    splits.ready = undefined;
    for (let step = driving.next(); !step.done && splits.ready === undefined; step = driving.next()) yield step.value;
    return splits.ready;
  }
  const next = (): Promise<Frame | undefined> => new Scheduler({}, () => undefined).run(nextFrame(), () => undefined);
  try {
    for (let frame = await next(); frame !== undefined; frame = await next()) yield frame;
  } finally {
    driving.return();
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
