import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame, VALUES } from '../columns/frame.js';
import type { Series } from '../columns/series.js';
import { Fallback } from '../core/fallback.js';
import { isOnSharedBuffer } from '../core/kinds.js';
import { nameOfField } from '../core/plan.js';
import type { Definition } from '../engine/definition.js';
import { KernelJob } from '../engine/kernel-job.js';
import { type PlanData, portablePlan } from '../engine/portable.js';
import { arenaMachine, privateMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import { workerRefusal } from '../workers/pool.js';
import { placementOf, sharingCure } from './placement.js';
import type { Query } from './query.js';
import type { KernelRoute, Route, ScriptRoute } from './route.js';
import { BatchSource } from './sources/batch-source.js';
import { FrameSource, type Source } from './sources/source.js';

function isReachable({ stored }: Series): boolean {
  return stored !== undefined && isOnSharedBuffer(stored.values) && typeof SharedArrayBuffer === 'function';
}

/** Compiles a job for the calling thread. Throws a `Fallback` if the kernels cannot run it. */
export function compileJob<R>(definition: Definition<unknown, R>, frame: Frame): KernelJob<R> {
  const job = new KernelJob(definition, frame);
  const machine = privateMachine();
  if (typeof machine === 'string')
    throw new Fallback(
      `WebAssembly SIMD is refused here (${machine}). Allow it, as with 'wasm-unsafe-eval', or raise the limit on address space.`,
    );
  job.work.machine = machine;
  return job;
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
  const copies = !isShared || job.work.functions.length > 0;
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
export function scriptRoute<R>(query: Query<R>, threads: number, reason: string): ScriptRoute<R> {
  const { source } = query.pipeline;
  const definition = query.terminal;
  const workers = Math.min(threads, source.size ?? threads);
  const plan = workers > 0 ? importedPlan(definition) : undefined;
  if (plan === undefined || plan instanceof Fallback)
    return { engine: 'js', workers: 0, copies: false, reason: plan?.reason ?? reason, definition };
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

const NOT_COLUMNAR =
  'The source is not columnar. Give a typed array, a table of columns or an Arrow table to use the kernels.';

function kernelBatchRoute<R>(query: Query<R>, first: Frame): KernelRoute<R> {
  const definition = query.fused;
  const job = compileJob(definition, first);
  const { workers, reason } = placementOf(job, Infinity, job.work.holdsElements ? 0 : query.threads, false);
  const always =
    'Batches are copied, so that their producer may reuse them; those that are not columnar are folded in JavaScript.';
  return {
    engine: 'wasm',
    workers,
    copies: true,
    reason: job.work.functions.length > 0 ? reason : always,
    job,
    definition,
  };
}

/** The route for batches, of which this is the first that has elements. */
export function batchRoute<R>(query: Query<R>, first: Source | undefined): Route<R> {
  if (!(first instanceof FrameSource)) return scriptRoute(query, query.threads, NOT_COLUMNAR);
  return preferringKernels(query, () => {
    first.check(query.fused.fields);
    return kernelBatchRoute(query, first.frame);
  });
}

/** Stands for batches that have not been read: each field is a column of doubles. */
function frameOfDoubles({ fields }: Definition): Frame {
  const names = fields.length > 0 ? [...new Set(fields.map(nameOfField))] : [VALUES];
  return new Frame(
    0,
    names,
    names.map(() => EncodedSeries.of([])),
    fields.length > 0,
  );
}

/** Decides how a job runs. It reads no more of the data than the type of each column, and no batch. */
export function routeOf<R>(query: Query<R>): Route<R> {
  const { source, isAsync } = query.pipeline;
  if (source instanceof FrameSource) return preferringKernels(query, () => frameRoute(query, source));
  if (source instanceof BatchSource)
    return preferringKernels(query, () => kernelBatchRoute(query, frameOfDoubles(query.fused)));
  const reason = isAsync ? 'concat reads element by element. Chain the batches instead.' : NOT_COLUMNAR;
  return scriptRoute(query, query.threads, reason + functionReason(query));
}
