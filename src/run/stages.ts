import type { Pipeline, Query, StreamOperation } from './pipeline.js';
import { frameReaching } from './pipeline.js';
import { PipelineQuery } from './query.js';
import type { Explanation, Route } from './route.js';
import { explanation } from './route.js';
import { sourceOf } from './sources/source.js';

/** A job in two parts: the operations up to a `sorted` or a `distinct` as a job on the kernels, and the rest on its result. */
export interface Stages {
  readonly first: Query<unknown>;
  readonly route: Route<unknown>;
  explain(): Explanation;
  rest(result: unknown): Pipeline;
}

/** How many elements these operations take at most, if the first of them tell. */
function mostTakenBy(operations: readonly StreamOperation[]): number {
  let skipped = 0;
  for (const { slice, commutesWithSlicing } of operations) {
    if (slice === undefined && !commutesWithSlicing) break;
    skipped += slice?.skip ?? 0;
    if (slice !== undefined && slice.limit < Infinity) return slice.limit === 0 ? 0 : skipped + slice.limit;
  }
  return Infinity;
}

/** The stages of a query, if it has such an operation and the kernels can run it. */
export function stagesOf({ pipeline, terminal }: Query<unknown>): Stages | undefined {
  const { source, operations } = pipeline;
  const position = operations.findIndex(({ fuse }) => fuse === undefined);
  const { name, gather, tellsApart } = operations[position] ?? {};
  const later = operations.slice(position + 1);
  const most = mostTakenBy(later);
  if (gather === undefined || most === 0) return undefined;
  // distinct holds little of a long source, and reads no further than it must.
  if (tellsApart && !(source.range && later.every(({ mayStop }) => !mayStop))) return undefined;
  const before = { ...pipeline, operations: operations.slice(0, position) };
  const { collector, scriptPart, isBounded } = gather(most);
  const first = new PipelineQuery(before, collector);
  const route = source.route(first);
  // Columns are read again if the kernels give up, and a user's function must not see its elements twice.
  if (route.facts === undefined || (route.facts.calls.length > 0 && !isBounded)) return undefined;
  const rest = (result: unknown): Pipeline => ({
    ...pipeline,
    source: sourceOf(result),
    operations: later,
    isAsync: false,
    origin: { frame: frameReaching(before) },
  });
  const explain = (): Explanation => {
    const { engine, workers, copies, reason } = route.explain();
    const isRestTrivial = isBounded || (later.length === 0 && terminal.usage.fields.length === 0);
    const restReason =
      !isRestTrivial &&
      `What follows ${name} is a job of its own on the result, which the calling thread makes in JavaScript.`;
    return explanation(scriptPart ? 'js' : engine, workers, copies, scriptPart, reason, restReason);
  };
  return { first, route, rest, explain };
}
