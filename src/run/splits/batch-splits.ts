import type { Frame } from '../../columns/frame.js';
import { Schema, type Translations } from '../../columns/segment.js';
import { Detour } from '../../core/fallback.js';
import { locate } from '../../core/errors.js';
import { type Definition, definitionOf } from '../../engine/definition.js';
import type { KernelJob } from '../../engine/kernel-job.js';
import { portablePlan } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import { Pace } from '../scheduler.js';
import type { BatchSource } from '../sources/batch-source.js';
import { Epoch } from './batch-buffer.js';
import type { AnyCollector } from '../../stream/operations.js';
import { collectByFunctions, finishInSlices, foldInSlices } from '../collect.js';
import type { Pipeline } from '../pipeline.js';
import { compileJob, fused, scriptRoute, threadsOf } from '../planner.js';
import { END, Reading } from '../reading.js';
import { diagnose, frameReaching } from '../../stream/iterate.js';
import { FrameSource, type Source } from '../sources/source.js';

/** A batch shorter than this is not worth compiling a job of its own for. */
const SHORT_BATCH = 256;

/**
 * Collects batches on the kernels. Batches with the same layouts share one job, an epoch. Whatever
 * cannot join one is folded by itself, and the containers of all are combined in order.
 */
class BatchFolder<R> {
  private rows = 0;
  private epoch: Epoch<R> | undefined;
  /** The containers of all that came before the epoch. */
  private readonly earlier: ScriptJob<R>;
  private hasEarlier = false;
  /** Whether each batch needs a job of its own, because its rows must be at hand or it may have to be folded again. */
  private readonly isolates: boolean;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly definition: Definition<unknown, R>,
    { work }: KernelJob<R>,
    private readonly pace: Pace,
  ) {
    this.earlier = new ScriptJob(definition, work.frame);
    const plan = portablePlan(definition);
    this.isolates =
      work.holdsElements || work.functions.length > 0 || plan instanceof Detour || plan.localParts.length > 0;
  }

  async foldAll(source: BatchSource): Promise<R> {
    const { pace } = this;
    let isAsync = false;
    try {
      for (let next = source.next(); ; ) {
        isAsync ||= next instanceof Promise;
        const batch = next instanceof Promise ? await pace.race(next) : next;
        if (batch === undefined) break;
        const taking = this.take(batch, isAsync);
        if (taking !== undefined) await taking;
        next = source.next();
        if (this.epoch?.isDue) {
          // It is awaited next, unless folding fails first.
          if (next instanceof Promise) next.catch(() => {});
          await this.epoch.dispatch();
        }
        pace.report(this.rows);
        if (pace.isDue) await pace.pause();
      }
      if (this.hasEarlier) await this.endEpoch();
      await this.epoch?.settle();
      return await finishInSlices(this.epoch?.job ?? this.earlier, frameReaching(this.pipeline), pace);
    } finally {
      this.epoch?.free();
    }
  }

  /** Reads a batch to its end. One that simply joins the epoch needs no promise, which could cost more than its rows. */
  private take(batch: Source, isAsync: boolean): Promise<void> | undefined {
    if (!(batch instanceof FrameSource)) return this.foldElements(batch);
    const { frame } = batch;
    const letGo = frame.hold();
    const done = (): void => {
      this.rows += frame.length;
      letGo();
    };
    try {
      if (frame.length > 0) batch.check(this.definition.fields);
      const taking = frame.length > 0 ? this.takeFrame(frame, isAsync) : undefined;
      if (taking !== undefined) return taking.finally(done);
    } catch (error) {
      letGo();
      throw error;
    }
    done();
    return undefined;
  }

  private takeFrame(frame: Frame, isAsync: boolean): Promise<void> | undefined {
    const { epoch } = this;
    if (!epoch?.schema.admits(frame))
      return this.startEpoch(frame).then(() =>
        this.epoch ? this.takeFrame(frame, isAsync) : this.foldAlone(frame, 0),
      );
    if (!isAsync && epoch.takesDirectly(frame)) return epoch.foldHere(frame, this.rows);
    const translations: Translations = new WeakMap();
    const reached = this.tryAppend(frame, 0, translations);
    if (reached === undefined) return this.foldAlone(frame, 0);
    return reached === frame.length ? undefined : this.appendRest(epoch, frame, reached, translations);
  }

  private tryAppend(frame: Frame, start: number, translations: Translations): number | undefined {
    try {
      return this.epoch?.append(frame, start, this.rows, translations);
    } catch (error) {
      if (error instanceof Detour) return undefined;
      throw error;
    }
  }

  private async appendRest(epoch: Epoch<R>, frame: Frame, start: number, translations: Translations): Promise<void> {
    for (let row = start; row < frame.length; ) {
      await epoch.dispatch();
      if (this.pace.isDue) await this.pace.pause();
      const reached = this.tryAppend(frame, row, translations);
      if (reached === undefined) return this.foldAlone(frame, row);
      row = reached;
    }
  }

  private async startEpoch(frame: Frame): Promise<void> {
    await this.endEpoch();
    try {
      if (this.isolates) return;
      const { columns, absent } = compileJob(this.definition, frame).work;
      const schema = new Schema([...columns.keys()], [...absent], frame);
      this.epoch = new Epoch(this.definition, schema, threadsOf(this.pipeline), this.pace);
    } catch (error) {
      if (!(error instanceof Detour)) throw error;
    }
  }

  private async endEpoch(): Promise<void> {
    const { epoch } = this;
    if (epoch === undefined) return;
    await epoch.settle();
    this.append(epoch.job.step.container(0));
    this.epoch = undefined;
    epoch.free();
  }

  private append(container: unknown): void {
    this.earlier.append(container);
    this.hasEarlier = true;
  }

  /** Folds the rest of a frame in a job of its own; or, failing that, by the four functions. */
  private async foldAlone(frame: Frame, start: number): Promise<void> {
    const { definition, earlier, pace, rows } = this;
    await this.endEpoch();
    let job: KernelJob<R> | undefined;
    try {
      if (frame.length - start >= SHORT_BATCH) {
        job = compileJob(definition, frame);
        job.moveTo(frame, rows);
        await pace.run(foldInSlices(job, start, frame.length, job.work.cost, () => {}));
        return this.append(job.step.container(0));
      }
    } catch (error) {
      diagnose(error, definition, frame, rows);
    } finally {
      job?.free();
    }
    this.hasEarlier = true;
    earlier.moveTo(frame, rows);
    await pace.run(foldInSlices(earlier, start, frame.length, 50, () => {}));
  }

  private async foldElements(batch: Source): Promise<void> {
    await this.endEpoch();
    const { definition } = this;
    const reading = new Reading();
    const container = definition.supplier();
    try {
      const pull = batch.open(reading, []);
      for (let element = pull(); element !== END; element = pull(), this.rows++)
        definition.accumulator(container, element);
    } catch (error) {
      reading.abandon();
      throw locate(error, this.rows);
    }
    reading.end();
    this.append(container);
  }
}

/** The folder for a stream that starts with this batch, if the kernels can run the job. */
function folderFor<R>(
  pipeline: Pipeline,
  collector: AnyCollector<R>,
  first: Source | undefined,
  pace: Pace,
): BatchFolder<R> | undefined {
  if (!(first instanceof FrameSource)) return undefined;
  try {
    const definition = fused(pipeline, collector);
    first.check(definition.fields);
    return new BatchFolder(pipeline, definition, compileJob(definition, first.frame), pace);
  } catch (error) {
    if (error instanceof Detour) return undefined;
    throw error;
  }
}

/** Collects a stream of batches, and closes its source however that ends. */
export async function collectBatches<R>(pipeline: Pipeline, collector: AnyCollector<R>): Promise<R> {
  const source = pipeline.source as BatchSource;
  const reading = new Reading();
  reading.onEnd(() => source.close());
  try {
    definitionOf(collector, 'the argument of collect');
    const pace = new Pace(pipeline.parallel ?? {}, undefined);
    let first: Source | undefined;
    // Other operations may need no element at all, or only a few, so they read for themselves.
    if (pipeline.operations.every((operation) => operation.fuse)) {
      do first = await pace.race(Promise.resolve(source.next()));
      while (first?.size === 0);
      source.unread(first);
    }
    const folder = folderFor(pipeline, collector, first, pace);
    return await (folder
      ? folder.foldAll(source)
      : collectByFunctions(pipeline, scriptRoute(pipeline, collector, threadsOf(pipeline), ''), pace));
  } finally {
    reading.abandon();
  }
}
