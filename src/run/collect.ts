import { standInFor } from '../columns/extent.js';
import type { AnyCollector } from '../core/collector.js';
import { type AsyncWork, awaited, complete } from '../core/work.js';
import { unlessFallback } from './compile-job.js';
import { diagnose } from './diagnose.js';
import { drive } from './driver.js';
import { FileSource } from './files/file-source.js';
import { requestOf } from './files/request.js';
import { jobForExtent, ScanSplits } from './files/scan-splits.js';
import type { Pipeline } from './pipeline.js';
import { batchRoute, foreseen, routeOf, scriptRoute } from './planner.js';
import { Query } from './query.js';
import type { Explanation, KernelRoute, Route } from './route.js';
import { Scheduler } from './scheduler.js';
import { BatchSource } from './sources/batch-source.js';
import { FrameSource } from './sources/source.js';
import type { Splits } from './split.js';
import { ArraySplits } from './splits/array-splits.js';
import { BatchSplits } from './splits/batch-splits.js';
import { ElementSplits } from './splits/element-splits.js';
import { FrameSplits } from './splits/frame-splits.js';

function splitsOf(query: Query<unknown>, route: Route<unknown>): Splits {
  const { source } = query.pipeline;
  if (route.engine === 'js' && !route.inPlace) return new ElementSplits(query.pipeline, route);
  if (source.items !== undefined) return new ArraySplits(query, (route as KernelRoute<unknown>).job);
  if (source instanceof BatchSource) return new BatchSplits(source, route as KernelRoute<unknown>, query.threads);
  return new FrameSplits(source as FrameSource, route);
}

/** One run of a query, from its route to its result. */
class Execution<R> {
  splits: Splits | undefined;

  constructor(private readonly query: Query<R>) {}

  private follow(route: Route<R>): AsyncWork<R> {
    this.splits = splitsOf(this.query, route);
    return drive(this.query.pipeline, route.definition, this.splits);
  }

  *steps(): AsyncWork<R> {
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
    return await scheduler.run(execution.steps(), () => execution.splits?.done);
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
  const { engine, workers, copies, reason } = foreseen(query, routeOf(query));
  return reason === undefined ? { engine, workers, copies } : { engine, workers, copies, reason };
}
