import type { AnyCollector } from '../core/collector.js';
import { Fallback } from '../core/fallback.js';
import { type Definition, definitionOf } from '../plan/definition.js';
import { type Pipeline, type Query, type StreamOperation, threadsOf } from './pipeline.js';

/** Why operation number `at` keeps a job off the kernels. Any advice must leave the answer as it is. */
function obstacleAt(operations: readonly StreamOperation[], at: number): string {
  const { name } = operations[at] as StreamOperation;
  const obstacle = `The operation ${name} does not run on the kernels here.`;
  if (name === 'sorted')
    return 'The operation sorted orders its elements in JavaScript, unless they come from columns or a file and its comparator orders by keys that the kernels compute, as comparing("x") and (a, b) => a.x - b.x do.';
  if (name === 'skip' || name === 'limit')
    return `${obstacle} After a filter or a function, it counts elements one by one.`;
  return `${obstacle} Only filter, map and mapTo… do.`;
}

/** The query of a pipeline and a collector. */
export class PipelineQuery<R> implements Query<R> {
  readonly terminal: Definition<unknown, R>;
  readonly threads: number;
  readonly isFusable: boolean;
  private whole: Definition<unknown, R> | undefined;

  constructor(
    readonly pipeline: Pipeline,
    readonly collector: AnyCollector<R>,
  ) {
    this.terminal = this.definitionOf(collector);
    this.threads = threadsOf(pipeline);
    this.isFusable = pipeline.operations.every((operation) => operation.fuse);
  }

  get fused(): Definition<unknown, R> {
    this.whole ??= this.pipeline.operations.length === 0 ? this.terminal : this.fuse();
    return this.whole;
  }

  private definitionOf(collector: AnyCollector<R>): Definition<unknown, R> {
    const [definition, { standIns }] = [definitionOf(collector, 'the argument of collect'), this.pipeline];
    return standIns ? { ...definition, standIns } : definition;
  }

  private fuse(): Definition<unknown, R> {
    const { operations } = this.pipeline;
    const obstacle = operations.findIndex((operation) => !operation.fuse);
    if (obstacle >= 0) throw new Fallback(obstacleAt(operations, obstacle));
    try {
      const whole = operations.reduceRight((inner, { fuse }) => fuse?.(inner) as AnyCollector<R>, this.collector);
      return this.definitionOf(whole);
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_LANEFOLD_LIMIT') throw error;
      throw new Fallback('The operations and the collector together nest too deep for the kernels.');
    }
  }
}
