import { isNamedApart, type Series } from '../../columns/series.js';
import { Fallback } from '../../core/fallback.js';
import { isOnSharedBuffer } from '../../core/kinds.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { ScriptJob } from '../../jobs/script-job.js';
import { ElementFrame } from '../../objects/element-frame.js';
import { countsPlaces } from '../../plan/places.js';
import { portablePlan } from '../../plan/portable.js';
import type { Facts } from '../../runtime/facts.js';
import { tuning } from '../../workers/tuning.js';
import { unlessFallback } from '../compile-job.js';
import { compileForElements, SAMPLE_SIZE } from '../extracting-job.js';
import { fieldsEntering, type Query } from '../pipeline.js';
import { callingReason, scriptPlacementOf, sharingCure } from '../placement.js';
import { type Explanation, explanation, type Route } from '../route.js';
import type { Splits } from '../split.js';
import { ElementSplits } from '../splits/element-splits.js';
import { FrameSplits } from '../splits/frame-splits.js';

/** Why most sources do not reach the kernels as they are. */
export const NOT_COLUMNAR = 'The source is not columnar.';

/** Whether workers can read a column where it lies, or make its values. */
export function isReachable({ stored, recipe }: Series): boolean {
  if (typeof SharedArrayBuffer !== 'function') return false;
  if (recipe) return recipe.kind !== 'field' || isOnSharedBuffer(recipe.records);
  return stored !== undefined && isOnSharedBuffer(stored.values);
}

function cloningCure({ pipeline: { source }, isFusable }: Query<unknown>): string {
  if (source.range === undefined) return 'Give a table of columns, and share() that, to have it read in place.';
  if (isFusable && !source.range.frame.columns.every(isReachable)) return sharingCure();
  return "Workers read in place only under filter, map and mapTo…, with field names and the library's predicates.";
}

/** Why a collector cannot leave the calling thread, if it holds a user's function. */
function functionReason({ terminal, threads, pipeline }: Query<unknown>): string | false {
  const plan = threads > 0 && !pipeline.isAsync ? portablePlan(terminal) : undefined;
  return (
    plan instanceof Fallback && `Nor can ${plan.reason} cross threads; importCollector runs your own code on workers.`
  );
}

/** Why a job on JavaScript elements stays on the calling thread, though the kernels fold it. */
export function extractingReason({ calls }: Readonly<Facts>): string {
  const sharing = 'Put them in a table of columns, and share() that, to have workers read them in place.';
  return `${NOT_COLUMNAR} What the job reads of each element is copied into tiles, on the calling thread. ${calls.length > 0 ? callingReason(calls) : sharing}`;
}

/** Compiles a job for elements that have not been read: as rows whose fields are numbers, or else as numbers. */
export function compileUnseen<R>(compile: (isTable: boolean) => KernelJob<R>): KernelJob<R> {
  const forRows = unlessFallback(() => compile(true));
  if (forRows?.facts.calls.length === 0) return forRows;
  const forValues = unlessFallback(() => compile(false));
  return forValues?.facts.calls.length === 0 ? forValues : (forRows ?? forValues ?? compile(true));
}

/** What a job comes to once its first elements are read, if they are like those of its array or else numbers. */
function foreseen(
  { pipeline: { source, operations }, terminal }: Query<unknown>,
  reasons: (string | false)[],
): Explanation {
  const sample = operations.some(({ transforms }) => transforms) ? undefined : source.items?.slice(0, SAMPLE_SIZE);
  const compile = (isTable?: boolean): KernelJob<unknown> =>
    compileForElements(terminal, new ElementFrame(sample?.length ?? 0, sample ?? [], () => undefined, isTable), false);
  try {
    const { facts } = sample ? compile() : compileUnseen(compile);
    const first = `The first ${tuning.extractedRows} or so, and the stream's operations, run in JavaScript.`;
    return explanation('wasm', 0, true, extractingReason(facts), first);
  } catch (error) {
    if (!(error instanceof Fallback)) throw error;
    return explanation('js', 0, false, ...reasons, error.reason);
  }
}

/** The route of imported code whose workers read the columns where they lie, if they can. */
function importedInPlace<R>(query: Query<R>, threads: number): Route<R> | undefined {
  const { range } = query.pipeline.source;
  if (range === undefined || !query.isFusable || !range.frame.columns.every(isReachable)) return undefined;
  const definition = query.fused;
  const placement = scriptPlacementOf(definition, threads);
  if (placement.workers === 0) return undefined;
  return {
    definition,
    splits: () => new FrameSplits(range, new ScriptJob(definition, range.frame), placement, true),
    explain: () => explanation('js', placement.workers, false),
  };
}

/** The route of the four functions, for this reason. If it `mayExtract`, the kernels take over once the first elements have shown their types. */
export function scriptRoute<R>(query: Query<R>, reason: string, mayExtract = false, threads = query.threads): Route<R> {
  const { pipeline, terminal: definition } = query;
  const { frame, size = threads } = pipeline.source;
  // What is noted beside a row does not cross threads.
  const placement = scriptPlacementOf(definition, frame?.columns.some(isNamedApart) ? 0 : Math.min(threads, size));
  const { workers } = placement;
  const extracts = mayExtract && workers === 0 && !countsPlaces(definition);
  const explain = (): Explanation => {
    if (workers > 0)
      return explanation('js', workers, true, 'Each element is cloned for the workers.', cloningCure(query));
    const reasons = placement.reason ? [placement.reason] : [reason, functionReason(query)];
    return extracts ? foreseen(query, reasons) : explanation('js', 0, false, ...reasons);
  };
  const inPlace = workers > 0 ? importedInPlace(query, workers) : undefined;
  const splits = (): Splits => {
    const source = pipeline.source.seenBy?.(fieldsEntering(pipeline.operations, definition.usage.fields));
    return new ElementSplits(source ? { ...pipeline, source } : pipeline, definition, placement, extracts);
  };
  return inPlace ?? { definition, explain, splits };
}

/** The route of elements that come one by one. */
export function elementRoute<R>(query: Query<R>, reason: string = NOT_COLUMNAR): Route<R> {
  return scriptRoute(query, reason, (query.pipeline.source.size ?? Infinity) >= tuning.extractedRows);
}
