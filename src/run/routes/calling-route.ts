// The route of a job on columns whose functions must see each row whole and in turn. JavaScript makes the rows and calls the functions,
// and the kernels fold what the rest of the job reads of each row afterwards.

import { Fallback, RowByRow } from '../../core/fallback.js';
import { fieldsWith, functionsAmong } from '../../expressions/field-use.js';
import { Obstacle } from '../../expressions/functions/syntax.js';
import { ElementFrame } from '../../objects/element-frame.js';
import { functionsIn } from '../../plan/portable.js';
import type { FunctionCall } from '../../runtime/facts.js';
import type { Reader } from '../../selectors/selector.js';
import { adviceOn } from '../../steps/advice.js';
import { tuning } from '../../workers/tuning.js';
import { compileForElements, SAMPLE_SIZE } from '../extracting-job.js';
import type { Query, StreamOperation } from '../pipeline.js';
import { callingReason } from '../placement.js';
import { PipelineQuery } from '../query.js';
import { type Explanation, explanation, type Route } from '../route.js';
import { compileUnseen, elementRoute, scriptRoute } from './script-route.js';

/** The functions among some fields that are not read. */
function obstaclesAmong({ pipeline: { standIns } }: Query<unknown>, fields: StreamOperation['fields']): Obstacle[] {
  return functionsAmong(fieldsWith(standIns, fields)).flatMap(({ formula }) =>
    formula instanceof Obstacle ? formula : [],
  );
}

/** The same query, with the operations after its last call made a part of its collector. */
function upToLastCall<R>(query: Query<R>): Query<R> {
  const { pipeline, collector } = query;
  const { operations } = pipeline;
  const isCalled = ({ fields }: { fields: StreamOperation['fields'] }): boolean =>
    obstaclesAmong(query, fields).length > 0;
  const callsAtEnd = functionsIn([collector]).some((compute) =>
    isCalled({ fields: [{ kind: 'function', compute: compute as Reader }] }),
  );
  const end = callsAtEnd ? operations.length : operations.findLastIndex(isCalled) + 1;
  const rest = operations.slice(end).reduceRight((inner, { fuse }) => fuse?.(inner) as typeof collector, collector);
  return new PipelineQuery({ ...pipeline, operations: operations.slice(0, end) }, rest);
}

function explainCalls(query: Query<unknown>, reason: string): Explanation {
  const { pipeline, terminal } = query;
  const { source, operations, standIns } = pipeline;
  const calls = operations.flatMap(({ name, fields, predicate }) =>
    obstaclesAmong(query, fields).map(
      (obstacle): FunctionCall => ({
        place: `the ${predicate ? 'predicate' : 'mapper'} of ${name}`,
        advice: adviceOn(obstacle, standIns, true),
        hasEffects: true,
      }),
    ),
  );
  const frame = operations.some(({ transforms }) => transforms) ? undefined : source.range?.frame;
  const sample = Array.from({ length: Math.min(SAMPLE_SIZE, frame?.length ?? 0) }, (_, row) => frame?.elementAt(row));
  const compile = (isTable?: boolean) =>
    compileForElements(terminal, new ElementFrame(sample.length, sample, () => undefined, isTable), false);
  try {
    if ((source.size ?? Infinity) < tuning.extractedRows)
      throw new Fallback('It is so short that the four functions are quickest.');
    calls.push(...(frame ? compile() : compileUnseen(compile)).facts.calls);
    return explanation(
      'wasm',
      0,
      true,
      callingReason(calls),
      reason,
      "So each row is made whole and goes through the stream's operations in JavaScript, and the kernels fold what is read of it.",
    );
  } catch (error) {
    if (!(error instanceof Fallback)) throw error;
    return explanation('js', 0, false, callingReason(calls), reason, error.reason);
  }
}

/** The route of a job that must call its functions row by row, for this reason. */
export function callingRoute<R>(whole: Query<R>, reason: string): Route<R> {
  const query = upToLastCall(whole);
  return { ...elementRoute(query, reason), explain: () => explainCalls(query, reason) };
}

/** The route that `byKernels` gives. If that throws a `Fallback`, it is the route of calls row by row, or of the four functions. */
export function preferringKernels<R>(query: Query<R>, byKernels: () => Route<R>): Route<R> {
  try {
    return byKernels();
  } catch (error) {
    if (!(error instanceof Fallback)) throw error;
    return error instanceof RowByRow ? callingRoute(query, error.reason) : scriptRoute(query, error.reason);
  }
}
