// Takes the outer values of a job's functions as it starts. They are taken only if nothing that the job runs could change them.

import { scopesOf } from '#scopes';
import type { AnyCollector } from '../core/collector.js';
import type { Compare } from '../expressions/comparators.js';
import type { FieldUse } from '../expressions/expression.js';
import { comparatorReadAs, readComparator } from '../expressions/functions/read-comparator.js';
import { givens, readFunction, readInSurroundings } from '../expressions/functions/read-function.js';
import { Obstacle } from '../expressions/functions/syntax.js';
import type { Surroundings } from '../expressions/functions/values.js';
import { builtInDefinition } from '../plan/definition.js';
import { functionsIn } from '../plan/portable.js';
import type { StandIns } from '../runtime/facts.js';
import type { Reader } from '../selectors/selector.js';
import { tuning } from '../workers/tuning.js';
import type { Pipeline } from './pipeline.js';

/** A table with this many entries is always worth taking. */
const SMALL_TABLE = 16_384;

/** How many rows a file has is not known when its job starts, and it may be a short one. */
const TABLE_FOR_FILES = 2 ** 17;

const FOREIGN_SOURCE: StandIns = {
  functions: /* @__PURE__ */ new Map(),
  intrusion: 'its source may run code of yours',
};

/** One of a job's functions, as a selector or else as a comparator. */
interface JobFunction {
  readonly compute: unknown;
  readonly obstacle: Obstacle | undefined;
  readonly looksOutside: boolean;
  /** What stands for it in these surroundings. */
  standIn(surroundings: Surroundings): unknown;
}

function examine(compute: unknown): JobFunction {
  const [selector, compare] = [compute as Reader, compute as Compare<unknown>];
  const { formula, looksOutside, takesMore } = readFunction(selector);
  if (!takesMore)
    return {
      compute,
      obstacle: formula instanceof Obstacle ? formula : undefined,
      looksOutside,
      standIn: (surroundings) => readInSurroundings(selector, surroundings),
    };
  const order = readComparator(compare);
  return {
    compute,
    obstacle: order.keys instanceof Obstacle ? order.keys : undefined,
    looksOutside: order.looksOutside,
    standIn: (surroundings) => comparatorReadAs(readComparator(compare, surroundings).keys, compare),
  };
}

/** Why a job may run code of the user's while it reads its elements, apart from its selectors and comparators. */
function intrusionInto({ source, operations, parallel }: Pipeline, collector: AnyCollector): string | undefined {
  if (!source.isInert) return FOREIGN_SOURCE.intrusion;
  if (parallel?.onProgress) return 'it calls onProgress';
  if (builtInDefinition(collector)?.usage.traits.includes('foreign container') ?? true)
    return 'its collector runs code of yours';
  const flattening = operations.find(({ transforms, mapper }) => transforms && mapper === undefined);
  return flattening && `${flattening.name} may run code of yours`;
}

function scopeFinder(): NonNullable<Surroundings['holderOf']> {
  const known = new Map<object, readonly object[]>();
  return (compute, name) => {
    if (!known.has(compute)) known.set(compute, scopesOf(compute));
    return known.get(compute)?.find((scope) => Object.hasOwn(scope, name));
  };
}

/** The users' functions that a job gives its elements to. This is quicker than a walk of its plan, and finds every one that `given` made. */
function selectorsIn({ operations }: Pipeline, collector: AnyCollector): Reader[] {
  const selectors: Reader[] = [];
  const note = (use: FieldUse): void => {
    const own = typeof use === 'object' && use.kind === 'demand' ? use.demand : use;
    if (typeof own === 'object' && own.kind === 'function') selectors.push(own.compute);
  };
  builtInDefinition(collector)?.usage.fields.forEach(note);
  for (const { fields } of operations) fields.forEach(note);
  return selectors;
}

/** The same pipeline, with a stand-in for each function of the job that reads something outside it. */
export function withOuterValues(pipeline: Pipeline, collector: AnyCollector): Pipeline {
  const { source, operations } = pipeline;
  // Batches may be any number of rows, while an iterator's elements are often few, and gain little from the kernels.
  const rows = source.size ?? (pipeline.isAsync ? Infinity : 0);
  const isLarge = rows >= tuning.outerValueRows;
  if (!isLarge) {
    const selectors = selectorsIn(pipeline, collector);
    if (!selectors.some((selector) => givens.get(selector)))
      return source.isInert || selectors.length === 0 ? pipeline : { ...pipeline, standIns: FOREIGN_SOURCE };
  }
  const functions = functionsIn([collector, ...operations.map(({ argument }) => argument)]);
  const unread = functions.map(examine).filter(({ obstacle }) => obstacle);
  const open = unread.filter(({ looksOutside }) => looksOutside);
  if (open.length === 0) return pipeline;
  const readAll = (isStill: boolean): Map<unknown, unknown> => {
    const holderOf = isStill && isLarge ? scopeFinder() : undefined;
    const surroundings = {
      holderOf,
      isStill,
      mostEntries: rows === Infinity ? TABLE_FOR_FILES : Math.max(SMALL_TABLE, rows / 2),
    };
    return new Map(open.map(({ compute, standIn }) => [compute, standIn(surroundings)]));
  };
  const another = 'it calls another function of yours';
  const intrusion = intrusionInto(pipeline, collector) ?? (open.length < unread.length ? another : undefined);
  const hoped = readAll(intrusion === undefined);
  const failed = [...hoped].filter(([, standIn]) => examine(standIn).obstacle);
  if (intrusion !== undefined || failed.length === 0 || failed.length === hoped.size)
    return { ...pipeline, standIns: { functions: hoped, intrusion } };
  return { ...pipeline, standIns: { functions: new Map([...readAll(false), ...failed]), intrusion: another } };
}
