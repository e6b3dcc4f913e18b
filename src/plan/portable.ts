import { isPlainObject, MAX_DEPTH } from '../core/codec.js';
import { failure, show } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { isDate } from '../core/kinds.js';
import type { Compare } from '../expressions/comparators.js';
import { operationOf } from '../expressions/expression.js';
import { readComparator } from '../expressions/functions/read-comparator.js';
import { readFunction } from '../expressions/functions/read-function.js';
import { Obstacle } from '../expressions/functions/syntax.js';
import { chainedArguments, type FactoryCall, type Plan, planOf } from '../expressions/plan.js';
import { standInOf } from '../runtime/facts.js';
import type { Reader } from '../selectors/selector.js';
import { builtInDefinition, type Definition } from './definition.js';

/** A plan as plain data: `['call', factory, ...args]`, `['list', ...items]`, `['record', name, item, ...]`, `['data', anything]` or a constant. */
export type PlanData = readonly unknown[];

/** An argument that travels as it is, by structured clone. */
export class Verbatim {
  constructor(readonly value: unknown) {}
}

/** Stands in a plan for a user's function that only the calling thread needs, such as a map factory. */
export class LocalPart {
  constructor(readonly place: string) {}
}

/** A collector's plan, ready to travel. */
export interface PortablePlan {
  readonly data: PlanData;
  /** Where the plan has `LocalPart`s, which stay on the calling thread. A job without them is right only on the kernels. */
  readonly localParts: readonly string[];
}

/** Arguments lie on the stack, so a longer chain is cut into several calls. */
const MOST_ARGUMENTS = 4096;

const ORDINALS = ['first', 'second', 'third', 'fourth'];

type Plans = WeakMap<Definition, PortablePlan | Fallback>;

/** Who a plan is for. Only the kernels take users' functions, and only a record leaves options out. */
type Purpose = 'travel' | 'kernels' | 'record';

function planIn(plans: Plans, definition: Definition, purpose: Purpose): PortablePlan | Fallback {
  const plan = plans.get(definition) ?? encodePlan(definition, purpose);
  plans.set(definition, plan);
  return plan;
}

const portablePlans: Plans = new WeakMap();
const kernelPlans: Plans = new WeakMap();
const recordedPlans: Plans = new WeakMap();

/** The plan of a collector as data, or a `Fallback` whose reason is the place of a part that is not the library's. */
export function portablePlan(definition: Definition): PortablePlan | Fallback {
  return planIn(portablePlans, definition, 'travel');
}

/** A collector's plan as a record stores it. */
export function recordedPlan(definition: Definition): PortablePlan | Fallback {
  return planIn(recordedPlans, definition, 'record');
}

/** The plan for workers. Users' functions go as their formulas, and lookups by functions as their stand-in tables. */
export function kernelPlan(
  definition: Definition,
  tabledLookups: ReadonlyMap<unknown, unknown>,
): PortablePlan | Fallback {
  return tabledLookups.size > 0
    ? encodePlan(definition, 'kernels', tabledLookups)
    : planIn(kernelPlans, definition, 'kernels');
}

/** The users' functions in some collectors, selectors and comparators, but for finishers. */
export function functionsIn(roots: readonly unknown[]): unknown[] {
  const [parts, functions] = [new Set(roots), [] as unknown[]];
  for (const part of parts) {
    const plan: (FactoryCall & Partial<Plan>) | undefined = planOf(part) ?? builtInDefinition(part)?.plan;
    if (plan === undefined && typeof part === 'function') functions.push(part);
    const isTable = plan?.expression && operationOf(plan.expression)?.packed;
    const inner =
      plan?.args.slice(0, isTable ? 1 : undefined) ??
      (Array.isArray(part) || isPlainObject(part) ? Object.values(part) : []);
    for (const each of inner) if (typeof each === 'object' || typeof each === 'function') parts.add(each);
  }
  return functions;
}

/** What has been read of a user's function, with the factory that builds it again. Functions with the same text share that. */
function readingOf(compute: Reader): [factory: string, read: unknown] {
  const { syntax, takesMore } = readFunction(compute);
  if (!takesMore) return ['formula', syntax];
  const { keys } = readComparator(compute as Compare<unknown>);
  return ['comparatorReadAs', keys instanceof Obstacle ? undefined : keys];
}

function encodePlan(
  definition: Definition,
  purpose: Purpose,
  tabledLookups?: ReadonlyMap<unknown, unknown>,
): PortablePlan | Fallback {
  const localParts: string[] = [];
  const encoded = new Map<unknown, PlanData>();

  const call = (plan: FactoryCall & Partial<Plan>, depth: number): PlanData => {
    const { factory } = plan;
    const given = (purpose === 'record' && plan.recordedArgs) || plan.args;
    // A chain of calls is encoded as it was written where possible, as records are matched by the bytes of their plans.
    const operation = plan.expression && operationOf(plan.expression);
    if (purpose === 'kernels' && operation?.packed)
      return ['call', 'lookupIn', encode(given[0], 'the selector of lookup', depth + 1), ['data', operation.packed()]];
    const isTooDeep = depth + (plan.height ?? 0) > MAX_DEPTH / 2 + 1;
    const args = isTooDeep && operation?.isChain ? chainedArguments(operation, given) : given;
    if (depth > MAX_DEPTH / 2) throw new Fallback(`a plan that nests more than ${MAX_DEPTH / 2} deep`);
    const placeOf = (i: number): string =>
      args.length === 1 ? `the argument of ${factory}` : `the ${ORDINALS[i] ?? 'last'} argument of ${factory}`;
    const parts = args.map((arg, i) => encode(arg, placeOf(i), depth + 1));
    if (args === given || parts.length <= MOST_ARGUMENTS) return ['call', factory, ...parts];
    const calls = Array.from({ length: Math.ceil(parts.length / MOST_ARGUMENTS) }, (_, i) => [
      'call',
      factory,
      ...parts.slice(i * MOST_ARGUMENTS, (i + 1) * MOST_ARGUMENTS),
    ]);
    return ['call', factory, ...calls];
  };
  // What is one object here must be one on the worker too, so that the worker's job shares the same primitives.
  const once = (key: unknown, make: () => PlanData): PlanData => {
    if (purpose !== 'kernels' || !encoded.has(key)) encoded.set(key, make());
    return encoded.get(key) as PlanData;
  };
  const encode = (part: unknown, place: string, depth: number): unknown => {
    const plan = planOf(tabledLookups?.get(part) ?? part) ?? builtInDefinition(part)?.plan;
    if (plan !== undefined) return once(part, () => call(plan, depth));
    if (typeof part === 'function') {
      const [factory, read] = purpose === 'kernels' ? readingOf(standInOf(part, definition.standIns) as Reader) : [];
      if (read === undefined) throw new Fallback(`the function that is ${place}`);
      return once(read, () => ['call', factory, ['data', read]]);
    }
    if (typeof part !== 'object' || part === null || isDate(part)) return part;
    if (part instanceof Verbatim) return ['data', part.value];
    if (part instanceof LocalPart) return ['data', void localParts.push(part.place)];
    if (Array.isArray(part)) return ['list', ...part.map((item) => encode(item, place, depth))];
    if (typeof (part as { accumulator?: unknown }).accumulator === 'function')
      throw new Fallback(`the collector of your own that is ${place}`);
    if (!isPlainObject(part)) throw new Fallback(`${show(part)}, which is ${place}`);
    return [
      'record',
      ...Object.entries(part).flatMap(([name, item]) => [name, encode(item, `'${name}' in ${place}`, depth)]),
    ];
  };

  if (definition.plan === undefined) return new Fallback('a collector of your own');
  try {
    return { data: call(definition.plan, 0), localParts };
  } catch (error) {
    if (error instanceof Fallback) return error;
    throw error;
  }
}

/** The factories that a plan may call. */
export type Factories = ReadonlyMap<string, (...args: never[]) => unknown>;

/** Builds what a plan describes. Each factory checks its own arguments, so a plan from outside is checked as a user's call is. */
export async function revive(
  data: unknown,
  factories: Factories,
  built = new Map<unknown, unknown>(),
): Promise<unknown> {
  if (!Array.isArray(data)) return data;
  const [tag, ...rest] = data as unknown[];
  if (tag === 'data') return rest[0];
  const parts: unknown[] = [];
  for (const part of rest) {
    if (Array.isArray(part) && !built.has(part)) built.set(part, await revive(part, factories, built));
    parts.push(Array.isArray(part) ? built.get(part) : part);
  }
  if (tag === 'list') return parts;
  if (tag === 'record')
    return Object.fromEntries(parts.flatMap((name, i) => (i % 2 === 0 ? [[String(name), parts[i + 1]]] : [])));
  const [name, ...args] = parts;
  const factory = tag === 'call' ? factories.get(name as string) : undefined;
  if (factory !== undefined) return factory(...(args as never[]));
  throw failure(
    TypeError,
    'NOT_PORTABLE',
    `A plan calls ${show(name)}, which this release does not have. Use the same release on both sides.`,
  );
}
