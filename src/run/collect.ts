import { standInFor } from '../columns/extent.js';
import type { AnyCollector } from '../core/collector.js';
import { withoutRow } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { type AsyncWork, awaited, complete } from '../core/work.js';
import { unlessFallback } from './compile-job.js';
import { diagnose } from './diagnose.js';
import { drive } from './driver.js';
import { FileSource } from './files/file-source.js';
import { requestOf } from './files/request.js';
import { jobForExtent, ScanSplits } from './files/scan-splits.js';
import type { Pipeline } from './pipeline.js';
import { batchRoute, foreseen, routeOf, scriptRoute, takesItemsAtOnce } from './planner.js';
import { Query } from './query.js';
import type { Explanation, KernelRoute, Route } from './route.js';
import { Scheduler } from './scheduler.js';
import { BatchSource } from './sources/batch-source.js';
import { FrameSource } from './sources/source.js';
import type { Splits } from './split.js';
import { ArraySplits, wholeArraySplits } from './splits/array-splits.js';
import { BatchSplits } from './splits/batch-splits.js';
import { ElementSplits } from './splits/element-splits.js';
import { FrameSplits } from './splits/frame-splits.js';
import type { Stages } from './stages.js';
import { stagesOf } from './stages.js';

function splitsOf(query: Query<unknown>, route: Route<unknown>): Splits {
  const { source } = query.pipeline;
  if (takesItemsAtOnce(query)) return wholeArraySplits(query);
  if (route.engine === 'js' && !route.inPlace) return new ElementSplits(query.pipeline, route);
  if (source.items !== undefined) return new ArraySplits(query, (route as KernelRoute<unknown>).job);
  if (source instanceof BatchSource) return new BatchSplits(source, route as KernelRoute<unknown>, query.threads);
  return new FrameSplits(source as FrameSource, route);
}

/** One run of a query, from its route to its result. */
class Execution<R> {
  splits: Splits | undefined;

  /** How many elements of the source an earlier stage has read. */
  private read: number | undefined;

  constructor(private query: Query<R>) {}

  /** How many elements of the source are done with, if that is known. */
  get done(): number | undefined {
    return this.read ?? this.splits?.done;
  }

  private *inStages({ first, route, rest }: Stages): AsyncWork<R> {
    const whole = this.query;
    this.query = first as Query<R>;
    let result: unknown;
    try {
      result = yield* first.pipeline.source instanceof FrameSource ? this.follow(route as Route<R>) : this.inOneStage();
    } catch (error) {
      // The operations themselves say what is wrong with a value.
      if (!(error instanceof Fallback)) throw error;
      this.query = whole;
      return yield* this.inOneStage();
    }
    this.read ??= this.splits?.done;
    this.query = new Query(rest(result), whole.collector);
    try {
      return yield* this.steps();
    } catch (error) {
      throw withoutRow(error);
    }
  }

  *steps(): AsyncWork<R> {
    const { query } = this;
    if (query.isFusable) return yield* this.inOneStage();
    const letGo = query.holdSource();
    try {
      const stages = stagesOf(query);
      return yield* stages ? this.inStages(stages) : this.inOneStage();
    } finally {
      letGo();
    }
  }

  private follow(route: Route<R>): AsyncWork<R> {
    this.splits = splitsOf(this.query, route);
    return drive(this.query.pipeline, route.definition, this.splits);
  }

  private *inOneStage(): AsyncWork<R> {
    const { query } = this;
    const { source } = query.pipeline;
    if (source instanceof FileSource) {
      const { scan } = source;
      scan.request = requestOf(query);
      const definition = unlessFallback(() => query.fused);
      const first = definition && (yield* awaited(scan.peek()));
      if (first && !first.complete && jobForExtent(definition, first.extent)) {
        source.frame = standInFor(first.extent);
        this.splits = new ScanSplits(scan, definition, query.threads);
        return yield* drive(query.pipeline, definition, this.splits);
      }
    }
    // Other operations may need no element at all, or only a few, so they read for themselves.
    if (source instanceof BatchSource && query.isFusable)
      return yield* this.follow(batchRoute(query, yield* source.peek()));
    const letGo = query.holdSource();
    try {
      const route = routeOf(query);
      try {
        return yield* this.follow(route);
      } catch (error) {
        // Only columns can be read again.
        if (!(source instanceof FrameSource)) throw error;
        diagnose(error, route.definition, source.frame);
        return yield* this.follow(scriptRoute(query, 0, error.reason));
      }
    } finally {
      letGo();
    }
  }
}

/** Collects on the calling thread, at once. */
export function collectSequentially<R>(pipeline: Pipeline, collector: AnyCollector<R>): R {
  return complete(new Execution(new Query(pipeline, collector)).steps());
}

/** Collects without holding the event loop, on workers where that is quicker. */
export async function collectInParallel<R>(pipeline: Pipeline, collector: AnyCollector<R>): Promise<R> {
  const { source, parallel = {} } = pipeline;
  try {
    const scheduler = new Scheduler(parallel, () =>
      source instanceof BatchSource ? source.expectedSize : source.size,
    );
    const execution = new Execution(new Query(pipeline, collector));
    return await scheduler.run(execution.steps(), () => execution.done);
  } catch (error) {
    throw source instanceof FileSource ? source.annotated(error) : error;
  } finally {
    if (source instanceof BatchSource) source.abandon();
  }
}

/** How a job would run. */
export function explain(pipeline: Pipeline, collector: AnyCollector): Explanation {
  const query = new Query(pipeline, collector);
  query.holdSource()();
  const stages = stagesOf(query);
  // Where all the elements are sorted, that takes most of the time, and it is done in JavaScript.
  const isOnKernels = stages !== undefined && stages.first.terminal.plan?.factory !== 'allSorted';
  const { engine, workers, copies, reason } = isOnKernels ? stages.route : foreseen(query, routeOf(query));
  return reason === undefined ? { engine, workers, copies } : { engine, workers, copies, reason };
}
