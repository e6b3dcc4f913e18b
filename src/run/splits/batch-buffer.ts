import { allocateShared } from '../../columns/arena.js';
import type { Frame } from '../../columns/frame.js';
import { leaseOf } from '../../columns/lease.js';
import { type Schema, Segment, type Translations } from '../../columns/segment.js';
import { allocateOrdinary } from '../../columns/store.js';
import { failure } from '../../core/errors.js';
import type { Definition } from '../../engine/definition.js';
import type { KernelJob } from '../../engine/kernel-job.js';
import type { PlanData } from '../../engine/portable.js';
import { TILE } from '../../wasm/machine.js';
import { Conveyor } from '../driver.js';
import { SLICE_MS } from '../../workers/next-turn.js';
import type { Pace } from '../scheduler.js';
import { isWorthFeeding, rowsPerPiece, taskFor } from './pieces.js';
import { Crew } from '../../workers/pool.js';
import { tuning } from '../../workers/tuning.js';
import { foldInSlices } from '../collect.js';
import { compileJob, staffing } from '../planner.js';
import { diagnose } from '../../stream/iterate.js';

/** A segment that stays on this thread is small enough to stay in the cache too. */
const LOCAL_ROWS = 8 * TILE;
/** Nor does one of thousands of columns take more than this. */
const LOCAL_BYTES = 2 ** 25;

function localSegment(schema: Schema): Segment {
  const rowBytes = schema.layouts.reduce((bytes, { storage }) => bytes + storage.bytes, 0);
  return new Segment(
    schema,
    Math.min(LOCAL_ROWS, tuning.pieceRows, Math.ceil(LOCAL_BYTES / rowBytes)),
    allocateOrdinary,
  );
}

/** One job on the kernels, over a run of batches that have the same layouts. */
export class Epoch<R> {
  readonly job: KernelJob<R>;
  private segment: Segment;
  /** The number in the stream of the segment's first row. */
  private segmentStart = 0;
  private readonly plan: PlanData | undefined;
  /** Dropped once workers are no longer worth feeding. */
  private conveyor: Conveyor | undefined;
  private isFeeding = false;

  constructor(
    private readonly definition: Definition<unknown, R>,
    readonly schema: Schema,
    threads: number,
    private readonly pace: Pace,
  ) {
    // The first segment is always folded here, so a short stream starts no workers.
    this.segment = localSegment(schema);
    this.job = compileJob(definition, this.segment.frame());
    const { workers, plan } = staffing(this.job, definition, Infinity, threads, false);
    this.plan = plan;
    this.conveyor = workers > 0 ? new Conveyor(this.job, new Crew(workers), pace) : undefined;
  }

  /** Whether the segment is worth folding while the next batch is on its way. */
  get isDue(): boolean {
    return this.segment.length >= (this.isFeeding ? this.segment.capacity / 2 : Math.min(TILE, this.segment.capacity));
  }

  /** Whether a batch is best folded where it lies, given that nothing could be done meanwhile. */
  takesDirectly(frame: Frame): boolean {
    const { names, layouts } = this.schema;
    const isPlain = names.every((name, i) => frame.column(name).stored && !layouts[i]?.dictionary);
    return frame.length >= TILE / 4 && this.segment.length === 0 && this.conveyor === undefined && isPlain;
  }

  /** Copies as many rows as there is room for, and gives the row that it reached. Throws a `Detour` if one does not fit. */
  append(frame: Frame, start: number, frameStart: number, translations: Translations): number {
    const { segment } = this;
    if (segment.length === 0) this.segmentStart = frameStart + start;
    const end = Math.min(frame.length, start + segment.capacity - segment.length);
    segment.append(frame, start, end, translations);
    return end;
  }

  /** Folds a frame on this thread. Only a long one needs slices, and so a promise. */
  foldHere(frame: Frame, frameStart: number): Promise<void> | undefined {
    const { job } = this;
    // Earlier rows are gone, so there is no other way to fall back on.
    const fail = (error: unknown): never => {
      diagnose(error, this.definition, frame, frameStart);
      const cure = 'Give each column values of one type.';
      throw failure(
        TypeError,
        'VALUE_TYPE',
        `A batch from row ${frameStart} on cannot be folded. ${error.reason} ${cure}`,
      );
    };
    job.moveTo(frame, frameStart);
    if (frame.length > LOCAL_ROWS || frame.length * job.work.cost > SLICE_MS * 1e6)
      return this.pace.run(foldInSlices(job, 0, frame.length, job.work.cost, () => {})).catch(fail);
    try {
      job.fold(0, frame.length);
    } catch (error) {
      fail(error);
    }
    return undefined;
  }

  /** Folds the segment, or sends it to a worker. */
  async dispatch(): Promise<void> {
    const { segment, segmentStart, conveyor } = this;
    if (segment.length === 0) return;
    const frame = segment.frame();
    const wasFeeding = this.isFeeding;
    if (wasFeeding) await this.send(conveyor as Conveyor, frame);
    else await this.foldHere(frame, segmentStart);
    this.isFeeding = conveyor !== undefined && isWorthFeeding(this.job.work, conveyor);
    if (!this.isFeeding) {
      await conveyor?.drain();
      this.conveyor = undefined;
    }
    for (const [name, { keepsCodes }] of this.job.work.columns) if (!keepsCodes) this.schema.renewDictionary(name);
    if (this.isFeeding) {
      const rows = rowsPerPiece(this.job.work);
      this.segment = new Segment(this.schema, rows, (storage, length) => allocateShared(storage, length, false));
    } else if (wasFeeding) this.segment = localSegment(this.schema);
    else segment.length = 0;
  }

  /** The segment is kept until its state is merged, as nothing else could replace a dead worker's rows. */
  private send(conveyor: Conveyor, frame: Frame): Promise<void> {
    const { segment, segmentStart: frameStart } = this;
    const task = taskFor(this.job.work, this.plan as PlanData, frame, frameStart);
    this.segment = new Segment(this.schema, 0, allocateOrdinary);
    return conveyor.send({
      prepare: () => [task, []],
      foldHere: () => this.foldHere(frame, frameStart),
      free: () => freeSegment(segment),
    });
  }

  /** Waits until every row so far is in the job. */
  async settle(): Promise<void> {
    await this.dispatch();
    await this.conveyor?.drain();
  }

  free(): void {
    this.conveyor?.abandon();
    freeSegment(this.segment);
    this.job.free();
  }
}

function freeSegment({ arrays }: Segment): void {
  for (const array of arrays) leaseOf(array)?.release();
}
