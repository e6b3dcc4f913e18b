import type { Translations } from '../../columns/builder.js';
import type { Frame } from '../../columns/frame.js';
import { locate } from '../../core/errors.js';
import { atOnce, awaited, type Routine } from '../../core/routine.js';
import type { FieldUse } from '../../expressions/expression.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { ScriptJob } from '../../jobs/script-job.js';
import type { Definition } from '../../plan/definition.js';
import { compileJob, unlessFallback } from '../compile-job.js';
import { diagnose } from '../diagnose.js';
import type { Source } from '../pipeline.js';
import { type Placement, placementOf } from '../placement.js';
import { END, Reading } from '../reading.js';
import type { DemandCheck } from '../sources/demand-check.js';
import { requireReadable } from '../sources/field-check.js';
import { foldInSlices, SCRIPT_NANOS, type SplitSequence, type Splits } from '../split.js';
import { BatchBuffer, batchOffer, schemaFor } from './batch-buffer.js';

/** Sources that come one after another. */
export interface Batches {
  /** The next, or `undefined` after the last. */
  next(): Source | undefined | Promise<Source | undefined>;
  checkOf(fields: readonly FieldUse[]): DemandCheck;
}

/** A batch shorter than this is not worth compiling a job of its own for. */
const SHORT_BATCH = 256;

/** Batches, for the kernels. Those with the same layouts pass through one buffer; any other is a split by itself. */
export class BatchSplits implements Splits {
  done: number | undefined;
  private rows = 0;
  private buffer: BatchBuffer | undefined;
  readonly workers: number;
  private readonly check: DemandCheck;

  /** @param placement Without a plan, each batch is a job of its own, whose rows are at hand until it has a container. */
  constructor(
    private readonly source: Batches,
    private readonly definition: Definition,
    private readonly placement: Placement,
  ) {
    this.workers = placement.workers;
    this.check = source.checkOf(definition.usage.fields);
  }

  *sequence(): SplitSequence {
    const { source } = this;
    let isAsync = false;
    for (let next = source.next(); ; yield) {
      isAsync ||= next instanceof Promise;
      const batch = next instanceof Promise ? yield* awaited(next) : next;
      if (batch === undefined) break;
      if (batch.range === undefined) yield* this.alone((job) => atOnce(() => this.foldElements(job, batch)));
      else if (!this.joinsBuffer(batch.range.frame)) yield* this.splitsOfFrame(batch.range.frame, isAsync);
      if (batch.range !== undefined) this.check.seeFrame(batch.range.frame);
      next = source.next();
      // It is awaited next, unless folding fails first.
      if (next instanceof Promise) next.catch(() => {});
      if (this.buffer?.job.facts.isOutgrown) yield* this.endBuffer();
      if (this.buffer?.isDue) yield* this.buffer.flush();
      this.done = this.rows;
    }
    yield* this.endBuffer();
    this.check.conclude();
  }

  /** Copies a short batch that fits the buffer as it is. A generator could cost more than its rows. */
  private joinsBuffer(frame: Frame): boolean {
    const { buffer } = this;
    if (frame.length >= SHORT_BATCH || !buffer?.hasRoomFor(frame.length) || !buffer.schema.admits(frame)) return false;
    const letGo = frame.hold();
    try {
      if (frame.length > 0) requireReadable(frame, this.definition.usage.fields);
      const hasJoined = buffer.append(frame, 0, this.rows, new Map()) !== undefined;
      if (hasJoined) this.rows += frame.length;
      return hasJoined;
    } finally {
      letGo();
    }
  }

  private *splitsOfFrame(frame: Frame, isAsync: boolean): SplitSequence {
    const letGo = frame.hold();
    try {
      if (frame.length === 0) return;
      requireReadable(frame, this.definition.usage.fields);
      if (!this.buffer?.schema.admits(frame)) yield* this.startBuffer(frame);
      const { buffer, rows } = this;
      if (!isAsync && buffer?.takesDirectly(frame)) {
        yield buffer.local(frame, rows);
        return;
      }
      const translations: Translations = new Map();
      for (let row = 0; ; yield) {
        const reached = buffer?.append(frame, row, rows, translations);
        if (reached === frame.length) return;
        if (reached === undefined) return yield* this.alone((job) => this.foldRest(job, frame, row));
        row = reached;
        yield* (buffer as BatchBuffer).flush();
      }
    } finally {
      this.rows += frame.length;
      letGo();
    }
  }

  private *startBuffer(frame: Frame): SplitSequence {
    yield* this.endBuffer();
    const job = this.placement.plan && unlessFallback(() => compileJob(this.definition, frame));
    // This batch may have other types than the first had.
    if (job === undefined || placementOf(job, batchOffer(0)).plan === undefined) return;
    if (job.facts.countsSomeRows && this.rows > 0) return;
    this.buffer = unlessFallback(() => new BatchBuffer(this.definition, schemaFor(job), this.workers));
  }

  private *endBuffer(): SplitSequence {
    if (this.buffer !== undefined) yield* this.buffer.flush();
    this.close();
  }

  private *alone(fold: (job: ScriptJob<unknown>) => Routine<void>): SplitSequence {
    yield* this.endBuffer();
    const job = new ScriptJob(this.definition);
    yield { job, fold: () => fold(job) };
  }

  /** Folds the rest of a frame on the kernels; or, failing that, by the four functions. */
  private *foldRest(job: ScriptJob<unknown>, frame: Frame, start: number): Routine<void> {
    const { definition, rows } = this;
    let kernelJob: KernelJob<unknown> | undefined;
    try {
      kernelJob = frame.length - start >= SHORT_BATCH ? compileJob(definition, frame) : undefined;
      if (kernelJob && !(kernelJob.facts.countsSomeRows && rows + start > 0)) {
        kernelJob.moveTo(frame, rows);
        yield* foldInSlices(kernelJob, start, frame.length, kernelJob.facts.cost);
        return job.append(kernelJob.container);
      }
    } catch (error) {
      diagnose(error, definition, frame, rows);
    } finally {
      kernelJob?.free();
    }
    job.moveTo(frame, rows);
    yield* foldInSlices(job, start, frame.length, SCRIPT_NANOS);
  }

  private foldElements({ container }: ScriptJob<unknown>, batch: Source): void {
    const { accumulator } = this.definition;
    const reading = new Reading();
    try {
      const pull = batch.open(reading, []);
      for (let element = pull(); element !== END; element = pull(), this.rows++) {
        accumulator(container, element);
        if (!this.check.isDone) this.check.see(element);
      }
    } catch (error) {
      reading.abandon();
      throw locate(error, this.rows);
    }
    reading.end();
  }

  close(): void {
    this.buffer?.free();
    this.buffer = undefined;
  }
}
