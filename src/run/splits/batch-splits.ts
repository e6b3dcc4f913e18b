import type { Frame } from '../../columns/frame.js';
import { Schema, type Translations } from '../../columns/segment.js';
import { locate } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { atOnce, awaited, type Work } from '../../core/work.js';
import type { Definition } from '../../engine/definition.js';
import type { KernelJob } from '../../engine/kernel-job.js';
import { kernelPlan } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import { compileJob, unlessFallback } from '../compile-job.js';
import { diagnose } from '../diagnose.js';
import { END, Reading } from '../reading.js';
import type { KernelRoute } from '../route.js';
import type { BatchSource } from '../sources/batch-source.js';
import { requireFields } from '../sources/field-check.js';
import { FrameSource, type Source } from '../sources/source.js';
import { foldInSlices, SCRIPT_NANOS, type SplitSequence, type Splits } from '../split.js';
import { BatchBuffer } from './batch-buffer.js';

/** A batch shorter than this is not worth compiling a job of its own for. */
const SHORT_BATCH = 256;

/** Batches, for the kernels. Those with the same layouts pass through one buffer; any other is a split by itself. */
export class BatchSplits implements Splits {
  done: number | undefined;
  private rows = 0;
  private buffer: BatchBuffer | undefined;
  private readonly definition: Definition;
  /** Whether each batch needs a job of its own, because its rows must be at hand or it may have to be folded again. */
  private readonly isolates: boolean;

  constructor(
    private readonly source: BatchSource,
    { definition, job: { work } }: KernelRoute<unknown>,
    readonly workers: number,
  ) {
    this.definition = definition;
    this.isolates =
      work.holdsElements || work.mayStartOver || work.mayRefuse || kernelPlan(definition) instanceof Fallback;
  }

  *sequence(): SplitSequence {
    const { source } = this;
    let isAsync = false;
    for (let next = source.next(); ; yield) {
      isAsync ||= next instanceof Promise;
      const batch = next instanceof Promise ? yield* awaited(next) : next;
      if (batch === undefined) break;
      if (!(batch instanceof FrameSource)) yield* this.alone((job) => atOnce(() => this.foldElements(job, batch)));
      else if (!this.joinsBuffer(batch)) yield* this.splitsOfFrame(batch, isAsync);
      next = source.next();
      // It is awaited next, unless folding fails first.
      if (next instanceof Promise) next.catch(() => {});
      if (this.buffer?.isDue) yield* this.buffer.flush();
      this.done = this.rows;
    }
    yield* this.endBuffer();
  }

  /** Copies a short batch that fits the buffer as it is. A generator could cost more than its rows. */
  private joinsBuffer({ frame }: FrameSource): boolean {
    const { buffer } = this;
    if (frame.length >= SHORT_BATCH || !buffer?.hasRoomFor(frame.length) || !buffer.schema.admits(frame)) return false;
    const letGo = frame.hold();
    try {
      if (frame.length > 0) requireFields(frame, this.definition.fields);
      const hasJoined = buffer.append(frame, 0, this.rows, new Map()) !== undefined;
      if (hasJoined) this.rows += frame.length;
      return hasJoined;
    } finally {
      letGo();
    }
  }

  private *splitsOfFrame(batch: FrameSource, isAsync: boolean): SplitSequence {
    const { frame } = batch;
    const letGo = frame.hold();
    try {
      if (frame.length === 0) return;
      batch.check(this.definition.fields);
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
    if (this.isolates) return;
    const work = unlessFallback(() => compileJob(this.definition, frame))?.work;
    if (work === undefined || work.calls.length > 0) return;
    const schema = new Schema([...work.columns.keys()], [...work.absent], frame);
    if (work.readsEveryColumn) schema.mostColumns = frame.names.length;
    this.buffer = unlessFallback(() => new BatchBuffer(this.definition, schema, this.workers));
  }

  private *endBuffer(): SplitSequence {
    if (this.buffer !== undefined) yield* this.buffer.flush();
    this.close();
  }

  private *alone(fold: (job: ScriptJob<unknown>) => Work<void>): SplitSequence {
    yield* this.endBuffer();
    const job = new ScriptJob(this.definition);
    yield { job, fold: () => fold(job) };
  }

  /** Folds the rest of a frame on the kernels; or, failing that, by the four functions. */
  private *foldRest(job: ScriptJob<unknown>, frame: Frame, start: number): Work<void> {
    const { definition, rows } = this;
    let kernelJob: KernelJob<unknown> | undefined;
    try {
      if (frame.length - start >= SHORT_BATCH) {
        kernelJob = compileJob(definition, frame);
        kernelJob.moveTo(frame, rows);
        yield* foldInSlices(kernelJob, start, frame.length, kernelJob.work.cost);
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
      for (let element = pull(); element !== END; element = pull(), this.rows++) accumulator(container, element);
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
