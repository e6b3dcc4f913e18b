import { Frame } from '../columns/frame.js';
import type { AsyncRoutine } from '../core/routine.js';
import { fieldsEntering, frameReaching, mostTakenBy, type Pipeline, type Query } from './pipeline.js';
import { PipelineQuery } from './query.js';
import { type Explanation, explanation, type Route } from './route.js';
import { FrameSource, sourceOf } from './sources/source.js';

/** The part of a job up to a `sorted` or a `distinct`, where the kernels can run it. Its result is the source of the rest. */
export interface FirstStage {
  /** `collect` runs a query by a route that has been planned for it. It throws a `Fallback` if the operations must run one by one after all. */
  run(collect: (query: Query<unknown>, route: Route<unknown>) => AsyncRoutine<unknown>): AsyncRoutine<Pipeline>;
  explain(): Explanation;
}

/** The first stage of a query, if it has such an operation and the kernels can run it. */
export function stageOf({ pipeline, terminal }: Query<unknown>): FirstStage | undefined {
  const { source, operations } = pipeline;
  const position = operations.findIndex(({ fuse }) => fuse === undefined);
  const later = operations.slice(position + 1);
  const most = mostTakenBy(later);
  const before = { ...pipeline, operations: operations.slice(0, position) };
  const fields = fieldsEntering(later, terminal.usage.fields);
  const gathering = most === 0 ? undefined : operations[position]?.gather?.({ before, later, most, fields });
  if (gathering === undefined) return undefined;
  const { collector, finish, isBounded, repeated = [] } = gathering;
  const first = collector && new PipelineQuery(before, collector);
  const route = first && source.route(first);
  // Columns are read again if the kernels give up, and a user's function must not see its elements twice.
  if (route && (route.facts === undefined || (route.facts.calls.length > 0 && !isBounded))) return undefined;
  return {
    *run(collect) {
      const found = route && (yield* collect(first, route));
      const result = finish ? yield* finish(found) : found;
      const isOwn = result instanceof Frame;
      return {
        ...pipeline,
        source: isOwn ? new FrameSource(result, 0, result.length, true) : sourceOf(result),
        // Elements that no frame holds are sorted one by one.
        operations: [
          ...repeated.map((operation) => (isOwn ? operation : { ...operation, gather: undefined })),
          ...later,
        ],
        isAsync: false,
        origin: { frame: frameReaching(before) },
      };
    },
    explain() {
      const { engine = 'wasm', workers = 0, copies = true, reason } = route?.explain() ?? {};
      const isRestTrivial = isBounded || (later.length === 0 && terminal.usage.fields.length === 0);
      const madeBy = finish ? '' : ', which the calling thread makes in JavaScript';
      const rest = `What follows ${operations[position]?.name} is a job of its own on the result${madeBy}.`;
      return explanation(engine, workers, copies, reason, gathering.reason, !isRestTrivial && rest);
    },
  };
}
