import type { Operation, Pipeline } from './pipeline.js';
import { frameReaching } from './pipeline.js';
import { routeOf } from './planner.js';
import { Query } from './query.js';
import type { Route } from './route.js';
import { FrameSource, sourceOf } from './sources/source.js';

/** A job in two parts: the operations up to a `sorted` or a `distinct` as a job on the kernels, and the rest on its result. */
export interface Stages {
  readonly first: Query<unknown>;
  readonly route: Route<unknown>;
  rest(result: unknown): Pipeline;
}

/** How many elements these operations take at most, if the first of them tell. */
function mostTakenBy(operations: readonly Operation[]): number {
  let skipped = 0;
  for (const { slice, commutesWithSlicing } of operations) {
    if (slice === undefined && !commutesWithSlicing) break;
    skipped += slice?.skip ?? 0;
    if (slice !== undefined && slice.limit < Infinity) return slice.limit === 0 ? 0 : skipped + slice.limit;
  }
  return Infinity;
}

/** The stages of a query, if it has such an operation and the kernels can run it. */
export function stagesOf({ pipeline }: Query<unknown>): Stages | undefined {
  const { source, operations } = pipeline;
  const position = operations.findIndex(({ fuse }) => fuse === undefined);
  const { name, gather } = operations[position] ?? {};
  const later = operations.slice(position + 1);
  const most = mostTakenBy(later);
  if (gather === undefined || most === 0) return undefined;
  // distinct holds little of a long source, and reads no further than it must.
  if (name === 'distinct' && !(source instanceof FrameSource && later.every(({ mayStop }) => !mayStop)))
    return undefined;
  const before = { ...pipeline, operations: operations.slice(0, position) };
  const first = new Query(before, gather(most));
  const route = routeOf(first);
  // Columns are read again if the kernels give up, and a user's function must not see its elements twice.
  if (route.engine !== 'wasm' || route.job.work.calls.length > 0) return undefined;
  const rest = (result: unknown): Pipeline => ({
    ...pipeline,
    source: sourceOf(result),
    operations: later,
    isAsync: false,
    origin: { frame: frameReaching(before) },
  });
  return { first, route, rest };
}
