import { kindsIn } from '../columns/source-kinds.js';
import type { AnyCollector } from '../core/collector.js';
import { withoutRow } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { type AsyncRoutine, complete } from '../core/routine.js';
import { drive } from './driver.js';
import { MergedState } from './merged-state.js';
import { withOuterValues } from './outer-values.js';
import { fieldsEntering, frameReaching, type Pipeline, type Query } from './pipeline.js';
import { PipelineQuery } from './query.js';
import { type Explanation, explanation, type Route } from './route.js';
import { Scheduler } from './scheduler.js';
import { collectShort } from './short-jobs.js';
import type { Splits } from './split.js';
import { type FirstStage, stageOf } from './stages.js';

/** Checks that a job can start, and keeps its data from being freed until the result is called. */
function holdSource({ pipeline: { source, operations }, terminal }: Query<unknown>): (() => void) | undefined {
  return source.hold?.(fieldsEntering(operations, terminal.usage.fields));
}

const startQuery = <R>(pipeline: Pipeline, collector: AnyCollector<R>): Query<R> =>
  new PipelineQuery(withOuterValues(pipeline, collector), collector);

/** One run of a query, from its route to its result. */
class Execution {
  private splits: Splits | undefined;
  /** How many elements of the source an earlier stage has read. */
  private read: number | undefined;

  /** How many elements of the source are done with, if that is known. */
  get done(): number | undefined {
    return this.read ?? this.splits?.done;
  }

  *run<R>(query: Query<R>): AsyncRoutine<R> {
    const letGo = holdSource(query);
    try {
      const stage = query.isFusable ? undefined : stageOf(query);
      return yield* stage ? this.inStages(query, stage) : this.inOneStage(query);
    } finally {
      letGo?.();
    }
  }

  private *inStages<R>(query: Query<R>, stage: FirstStage): AsyncRoutine<R> {
    const { range, items } = query.pipeline.source;
    let rest: Pipeline;
    try {
      rest = yield* stage.run((first, route) => (range || items ? this.follow(first, route) : this.inOneStage(first)));
    } catch (error) {
      // The operations themselves say what is wrong with a value.
      if (!(error instanceof Fallback)) throw error;
      return yield* this.inOneStage(query);
    }
    this.read ??= range?.size ?? this.splits?.done;
    try {
      return yield* this.run(new PipelineQuery(rest, query.collector));
    } catch (error) {
      throw withoutRow(error);
    }
  }

  private *inOneStage<R>(query: Query<R>): AsyncRoutine<R> {
    const { source } = query.pipeline;
    const route = source.prepare ? yield* source.prepare(query) : source.route(query);
    try {
      return yield* this.follow(query, route);
    } catch (error) {
      if (route.instead === undefined) throw error;
      return yield* this.follow(query, route.instead(error));
    }
  }

  private *follow<R>({ pipeline }: Query<R>, route: Route<R>): AsyncRoutine<R> {
    const [splits, state] = [route.splits(), new MergedState(route.definition)];
    this.splits = splits;
    try {
      yield* drive(splits, state);
      yield;
      return yield* state.finish(kindsIn(frameReaching(pipeline)));
    } finally {
      state.free();
      splits.close?.();
    }
  }
}

/** Collects on the calling thread, at once. */
export function collectSequentially<R>(pipeline: Pipeline, collector: AnyCollector<R>): R {
  const short = collectShort(pipeline, collector);
  return short ? short[0] : complete(new Execution().run(startQuery(pipeline, collector)));
}

/** Collects without holding the event loop, on workers where that is quicker. */
export async function collectInParallel<R>(pipeline: Pipeline, collector: AnyCollector<R>): Promise<R> {
  const { source, parallel = {} } = pipeline;
  try {
    const scheduler = new Scheduler(parallel, () => source.size ?? source.expectedSize);
    const execution = new Execution();
    return await scheduler.run(execution.run(startQuery(pipeline, collector)), () => execution.done);
  } catch (error) {
    throw source.annotated ? source.annotated(error) : error;
  } finally {
    source.abandon?.();
  }
}

/** How a job would run. */
export function explain(pipeline: Pipeline, collector: AnyCollector): Explanation {
  const query = startQuery(pipeline, collector);
  holdSource(query)?.();
  const { source, operations } = pipeline;
  const { engine, workers, copies, reason } = (stageOf(query) ?? source.route(query)).explain();
  const fields = fieldsEntering(operations, query.terminal.usage.fields);
  return explanation(engine, workers, copies, reason, source.doubts?.(fields));
}
