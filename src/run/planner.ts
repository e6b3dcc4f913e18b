import { ElementFrame } from '../columns/element-frame.js';
import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame } from '../columns/frame.js';
import type { Series } from '../columns/series.js';
import { isNamedApart } from '../columns/series.js';
import { Fallback } from '../core/fallback.js';
import { isOnSharedBuffer } from '../core/kinds.js';
import type { Definition } from '../engine/definition.js';
import type { KernelJob } from '../engine/kernel-job.js';
import { type PlanData, portablePlan } from '../engine/portable.js';
import type { Workspace } from '../engine/workspace.js';
import { arenaMachine } from '../wasm/loader.js';
import { type Machine, TILE } from '../wasm/machine.js';
import { workerRefusal } from '../workers/pool.js';
import { tuning } from '../workers/tuning.js';
import { compileJob, unlessFallback } from './compile-job.js';
import { compileForElements, SAMPLE_SIZE } from './extracting-job.js';
import { FileSource } from './files/file-source.js';
import { callingReason, placementOf, sharingCure } from './placement.js';
import type { Query } from './query.js';
import type { KernelRoute, Route, ScriptRoute } from './route.js';
import { BatchSource } from './sources/batch-source.js';
import { FrameSource, type Source } from './sources/source.js';

function isReachable({ stored }: Series): boolean {
  return stored !== undefined && isOnSharedBuffer(stored.values) && typeof SharedArrayBuffer === 'function';
}

function frameRoute<R>(query: Query<R>, { frame, size }: FrameSource): KernelRoute<R> {
  const definition = query.fused;
  const job = compileJob(definition, frame);
  const columns = [...job.work.columns.values()].map(({ series }) => series);
  const areReachable = columns.every(isReachable);
  const { workers, plan, inPlace, reason: obstacle } = placementOf(job, size, query.threads, areReachable);
  // A buffer that is not shared can be detached whenever a parallel job pauses.
  job.work.sourceLasts = areReachable || query.pipeline.parallel === undefined;
  // With workers, the calling thread only merges and finishes, for which it seldom needs the columns.
  if ((workers === 0 || job.work.finishesFromColumns) && columns.some((series) => series.inArena))
    job.work.machine = arenaMachine() as Machine;
  const isShared = columns.every((series) => series.inArena);
  const reason =
    obstacle ?? (isShared ? undefined : `The columns are copied into WASM memory a tile at a time. ${sharingCure()}`);
  const copies = !isShared || job.work.calls.length > 0;
  return { engine: 'wasm', workers, plan, inPlace, copies, reason, job, definition };
}

/** The plan of a collector that holds imported code and can go to workers; else why it cannot, if it holds any. */
function importedPlan(definition: Definition): PlanData | Fallback | undefined {
  const plan = portablePlan(definition);
  if (plan instanceof Fallback || !plan.factories.has('importCollector')) return undefined;
  const obstacle = plan.localParts[0] === undefined ? workerRefusal() : `Workers cannot be sent ${plan.localParts[0]}.`;
  return obstacle === undefined ? plan.data : new Fallback(obstacle);
}

function cloningCure({ pipeline: { source }, isFusable }: Query<unknown>): string {
  if (!(source instanceof FrameSource)) return 'Give a table of columns, and share() that, to have it read in place.';
  if (isFusable && !source.frame.columns.every(isReachable)) return sharingCure();
  return "Workers read in place only under filter, map and mapTo…, with field names and the library's predicates.";
}

/** The route for a job that the kernels cannot run, for this reason. */
export function scriptRoute<R>(query: Query<R>, threads: number, reason: string, mayExtract = false): ScriptRoute<R> {
  const { source } = query.pipeline;
  const definition = query.terminal;
  // What is noted beside a row does not cross threads.
  const workers = source.frame?.columns.some(isNamedApart) ? 0 : Math.min(threads, source.size ?? threads);
  const plan = workers > 0 ? importedPlan(definition) : undefined;
  if (plan === undefined || plan instanceof Fallback)
    return { engine: 'js', workers: 0, copies: false, reason: plan?.reason ?? reason, definition, mayExtract };
  if (source instanceof FrameSource && source.frame.columns.every(isReachable) && query.isFusable) {
    const wholePlan = importedPlan(query.fused);
    if (Array.isArray(wholePlan))
      return { engine: 'js', workers, copies: false, plan: wholePlan, inPlace: true, definition: query.fused };
  }
  const cloning = `Each element is cloned for the workers. ${cloningCure(query)}`;
  return { engine: 'js', workers, copies: true, plan, definition, reason: cloning };
}

/** Why a collector cannot leave the calling thread, if it holds a user's function. */
function functionReason({ terminal, threads, pipeline }: Query<unknown>): string {
  const plan = threads > 0 && !pipeline.isAsync ? portablePlan(terminal) : undefined;
  return plan instanceof Fallback
    ? ` Nor can ${plan.reason} cross threads; importCollector runs your own code on workers.`
    : '';
}

/** The route that `byKernels` gives, or the four functions if it throws a `Fallback`. */
function preferringKernels<R>(query: Query<R>, byKernels: () => KernelRoute<R>): Route<R> {
  try {
    return byKernels();
  } catch (error) {
    if (!(error instanceof Fallback)) throw error;
    return scriptRoute(query, query.threads, error.reason + functionReason(query));
  }
}

const NOT_COLUMNAR = 'The source is not columnar.';

/** The route for elements that come one by one. */
function elementRoute<R>(query: Query<R>, reason: string): ScriptRoute<R> {
  const { size = Infinity } = query.pipeline.source;
  return scriptRoute(query, query.threads, reason + functionReason(query), size >= tuning.extractedRows);
}

function extractingReason({ calls }: Workspace): string {
  const sharing = 'Put them in a table of columns, and share() that, to have workers read them in place.';
  return `${NOT_COLUMNAR} What the job reads of each element is copied into tiles, on the calling thread. ${calls.length > 0 ? callingReason(calls) : sharing}`;
}

/** Whether a job's collector has a loop of its own for its long array. */
export function takesItemsAtOnce({ pipeline: { source, operations }, terminal }: Query<unknown>): boolean {
  return (
    terminal.takeItems !== undefined && operations.length === 0 && (source.items?.length ?? 0) >= tuning.extractedRows
  );
}

function arrayRoute<R>(query: Query<R>, items: readonly unknown[]): Route<R> {
  if (items.length < tuning.extractedRows)
    return elementRoute(query, `${NOT_COLUMNAR} It is so short that the four functions are quickest.`);
  if (takesItemsAtOnce(query))
    return {
      engine: 'js',
      workers: 0,
      copies: false,
      definition: query.terminal,
      reason: `${NOT_COLUMNAR} One loop copies its objects.`,
    };
  const job: KernelJob<R> | undefined = unlessFallback(() => {
    const at = (row: number): unknown => items[(job?.work.frameStart as number) + row];
    return compileForElements(
      query.fused,
      new ElementFrame(Math.min(TILE, items.length), items.slice(0, SAMPLE_SIZE), at),
      true,
    );
  });
  if (job === undefined) return elementRoute(query, NOT_COLUMNAR);
  return {
    engine: 'wasm',
    workers: 0,
    copies: true,
    reason: extractingReason(job.work),
    job,
    definition: job.definition,
  };
}

/** Compiles a job for elements that have not been read: as rows whose fields are numbers, or else as numbers. */
function compileUnseen<Job extends { readonly work: Workspace }>(compile: (isTable: boolean) => Job): Job {
  const forRows = unlessFallback(() => compile(true));
  if (forRows?.work.calls.length === 0) return forRows;
  const forValues = unlessFallback(() => compile(false));
  return forValues?.work.calls.length === 0 ? forValues : (forRows ?? forValues ?? compile(true));
}

/** What a route comes to once the first elements are read, if they are like those of its array or else numbers. */
export function foreseen<R>(query: Query<R>, route: Route<R>): Route<R> {
  if (route.engine === 'wasm' || !route.mayExtract) return route;
  const { source, operations } = query.pipeline;
  const sample = operations.some(({ transforms }) => transforms) ? undefined : source.items?.slice(0, SAMPLE_SIZE);
  const compile = (isTable?: boolean): KernelJob<R> =>
    compileForElements(
      route.definition,
      new ElementFrame(sample?.length ?? 0, sample ?? [], () => undefined, isTable),
      false,
    );
  try {
    const job = sample ? compile() : compileUnseen(compile);
    const first = `The first ${tuning.extractedRows} or so, and the stream's operations, run in JavaScript.`;
    return {
      engine: 'wasm',
      workers: 0,
      copies: true,
      reason: `${extractingReason(job.work)} ${first}`,
      job,
      definition: job.definition,
    };
  } catch (error) {
    if (!(error instanceof Fallback)) throw error;
    return { ...route, reason: `${route.reason} ${error.reason}` };
  }
}

function kernelBatchRoute<R>(query: Query<R>, job: KernelJob<R>): KernelRoute<R> {
  const { definition } = job;
  const { workers, reason } = placementOf(job, Infinity, job.work.holdsElements ? 0 : query.threads, false);
  if (query.pipeline.source instanceof FileSource) {
    const here = reason ?? 'Workers decode the files, and the calling thread folds them, as the collector keeps rows.';
    const isHere =
      workers === 0 && (job.work.calls.length > 0 || job.work.holdsElements || workerRefusal() !== undefined);
    return {
      engine: 'wasm',
      workers: workerRefusal() ? 0 : query.threads,
      copies: isHere,
      reason: isHere ? here : undefined,
      job,
      definition,
    };
  }
  const always =
    'Batches are copied, so that their producer may reuse them; those that are not columnar stay on the calling thread.';
  return {
    engine: 'wasm',
    workers,
    copies: true,
    reason: job.work.calls.length > 0 ? reason : always,
    job,
    definition,
  };
}

/** The route for batches, of which this is the first that has elements. */
export function batchRoute<R>(query: Query<R>, first: Source | undefined): Route<R> {
  if (!(first instanceof FrameSource)) return elementRoute(query, NOT_COLUMNAR);
  return preferringKernels(query, () => {
    first.check(query.fused.fields);
    return kernelBatchRoute(query, compileJob(query.fused, first.frame));
  });
}

/** Stands for batches that have not been read: whatever a job reads is a column of doubles. */
class FrameOfDoubles extends Frame {
  constructor(isTable: boolean) {
    super(0, [], [], isTable);
  }

  override find(): Series {
    return EncodedSeries.of([]);
  }
}

/** Decides how a job runs. It reads no more of the data than the type of each column, and no batch. */
export function routeOf<R>(query: Query<R>): Route<R> {
  const { source, isAsync } = query.pipeline;
  if (source instanceof FrameSource) return preferringKernels(query, () => frameRoute(query, source));
  if (source instanceof BatchSource)
    return preferringKernels(query, () =>
      kernelBatchRoute(
        query,
        compileUnseen((isTable) => compileJob(query.fused, new FrameOfDoubles(isTable))),
      ),
    );
  if (source.items !== undefined) return arrayRoute(query, source.items);
  return elementRoute(query, isAsync ? 'concat reads element by element. Chain the batches instead.' : NOT_COLUMNAR);
}
