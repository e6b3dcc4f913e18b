import { Fallback } from '../core/fallback.js';
import type { KernelJob } from '../jobs/kernel-job.js';
import type { Definition } from '../plan/definition.js';
import { countsPlaces } from '../plan/places.js';
import { kernelPlan, type PlanData, portablePlan } from '../plan/portable.js';
import type { Facts, FunctionCall } from '../runtime/facts.js';
import { TILE } from '../wasm/machine.js';
import { workerRefusal } from '../workers/pool.js';
import { tuning } from '../workers/tuning.js';

/** How to have data read in place. */
export function sharingCure(): string {
  if (typeof SharedArrayBuffer !== 'function')
    return 'Serve the page cross-origin isolated, and use share(), to have the data read in place.';
  return 'Copy the data once with share(), or fill allocate(), to have it read in place.';
}

/** How many bytes of each row a job reads. */
export function bytesPerRow({ columns }: Readonly<Facts>): number {
  const arrays = new Map<unknown, number>();
  for (const { series } of columns.values()) {
    const { recipe, layout } = series;
    if (recipe === undefined) arrays.set(series, layout.storage.bytes);
    else if (recipe.kind === 'field') arrays.set(recipe.records, recipe.stride);
  }
  return [...arrays.values()].reduce((sum, bytes) => sum + bytes, 0);
}

/** Why some functions are called, and what to write in their place. */
export function callingReason(calls: readonly FunctionCall[]): string {
  const each = calls.map(
    ({ place, advice }) => `The function that is ${place} is called for each row, on the calling thread. ${advice}`,
  );
  return [...new Set(each)].join(' ');
}

/** What a source offers a job on the kernels. */
export interface Offer {
  readonly rows: number;
  readonly threads: number;
  /** How rows reach a worker: where they lie, as a copy, or as bytes of a file that it decodes. */
  readonly reach: 'in place' | 'copied' | 'decoded';
  /** Whether all the rows are still at hand when the job finishes. */
  readonly keepsRows: boolean;
}

/** Which threads fold a job. */
export interface Placement {
  readonly workers: number;
  /** What they are sent. It is also given for rows that pass, if any thread can fold them and keep nothing of them. */
  readonly plan?: PlanData | undefined;
  /** Why there are none. */
  readonly reason?: string | undefined;
}

const LOCAL_LOOKUP =
  'The function of lookup is called on the calling thread, once for each different value. A Map or an object in its place goes to workers.';

const here = (reason?: string, plan?: PlanData): Placement => ({ workers: 0, reason, plan });

/** Why a job needs each batch of rows at hand until its state is a container. */
function needOfRows(
  { holdsElements, mayStartOver, mayRefuse }: Readonly<Facts>,
  reach: Offer['reach'],
): string | undefined {
  if (mayStartOver) return 'a map of your own may take different keys as equal';
  // The rows of a file can be had again: to fetch those that win, or to fold them another way.
  if (reach === 'decoded') return undefined;
  return holdsElements ? 'the collector keeps rows' : mayRefuse ? 'an odd value would have it folded again' : undefined;
}

/** Without shared memory each piece is copied into a new buffer, which takes so many times as long as into one that was used before. */
const FRESH_MEMORY = 5;

/** Why workers that could take a job would not make it quicker. */
function futilityOf(facts: Readonly<Facts>, { rows, reach }: Offer): string | undefined {
  if (facts.countsSomeRows)
    return 'Under a filter or in groups, chunking and along count their elements in order, on the calling thread. A filter inside them goes to workers.';
  if (reach === 'decoded') return undefined;
  if (rows < tuning.setupRows || rows * facts.cost < tuning.workerNanos)
    return 'The input is so small that the calling thread is done sooner than a worker could be.';
  const feedNanos = tuning.feedNanosPerByte * (typeof SharedArrayBuffer === 'function' ? 1 : FRESH_MEMORY);
  if (reach === 'copied' && facts.cost < feedNanos * bytesPerRow(facts))
    return `Copying these columns to workers would take longer than folding them. ${sharingCure()}`;
  return undefined;
}

/** Whether a job on the kernels goes to workers, to how many, and if not, why. Every source asks here. */
export function placementOf({ facts, definition }: KernelJob<unknown>, offer: Offer): Placement {
  const { rows, threads, reach, keepsRows } = offer;
  if (facts.calls.length > 0) return here(callingReason(facts.calls));
  if (facts.localReason !== undefined) return here(`${facts.localReason} That stays on the calling thread.`);
  const need = keepsRows ? undefined : needOfRows(facts, reach);
  if (need !== undefined) return here(`The calling thread folds each batch by itself, as ${need}.`);
  const isIdle = threads === 0 || (facts.columns.size === 0 && reach !== 'decoded');
  const futility = isIdle ? undefined : (futilityOf(facts, offer) ?? workerRefusal());
  if (keepsRows && (isIdle || futility !== undefined)) return here(futility);
  const tabledLookups = new Map(
    [...facts.tabledLookups].map(([built, make]) => [built, keepsRows ? make() : undefined]),
  );
  if ([...tabledLookups.values()].includes(undefined)) return here(LOCAL_LOOKUP);
  const plan = kernelPlan(definition, tabledLookups);
  if (plan instanceof Fallback) return here(`Workers cannot be sent ${plan.reason}.`);
  if (isIdle || futility !== undefined) return here(futility, plan.data);
  return { workers: Math.min(threads, Math.ceil(rows / Math.min(TILE, tuning.chunkRows))), plan: plan.data };
}

/** The same for a job on the four functions, which goes to workers only if it holds code that they can import. */
export function scriptPlacementOf(definition: Definition, threads: number): Placement {
  if (threads === 0 || !definition.usage.traits.includes('imported') || countsPlaces(definition)) return here();
  const plan = portablePlan(definition);
  if (plan instanceof Fallback) return here();
  const obstacle = plan.localParts[0] === undefined ? workerRefusal() : `Workers cannot be sent ${plan.localParts[0]}.`;
  return obstacle === undefined ? { workers: threads, plan: plan.data } : here(obstacle);
}
