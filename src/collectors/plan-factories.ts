import type { Factories } from '../engine/portable.js';
import { calculating, OPERATORS, type Operator } from '../selectors/arithmetic.js';
import { arrow, compares, logical, toNumber } from '../selectors/arrows/coercions.js';
import { binning } from '../selectors/binning.js';
import { datePart, startOf } from '../selectors/calendar.js';
import * as comparators from '../selectors/comparators.js';
import { converting } from '../selectors/family.js';
import * as formulas from '../selectors/formulas.js';
import * as predicates from '../selectors/predicates.js';
import { identity } from '../selectors/selector.js';
import * as collectors from './index.js';
import { allDistinct, allSorted, firstSorted } from './ordering/ordering.js';

const { orderingOf: _ordering, ...comparatorFactories } = comparators;
const { valueTestOf: _valueTest, predicateOf: _predicate, ...predicateFactories } = predicates;
const { importCollector: _import, groupingBy, groupingByConcurrent, teeing, ...collectorFactories } = collectors;

/** A plan leaves the user's map factory behind, and the kernels need only know that there is one. */
function withPlainMap(factory: (...args: never[]) => unknown): (...args: unknown[]) => unknown {
  return (...args) => factory(...((args.length > 2 ? [args[0], () => new Map(), args[2]] : args) as never[]));
}

/** What the plans of users' functions and of stream operations call beside the public factories. Only workers are sent them. */
export const WORKER_FACTORIES: Factories = new Map(
  Object.entries({
    allDistinct,
    allSorted,
    firstSorted,
    arrow,
    compares,
    logical,
    toNumber,
    ...Object.fromEntries(
      Object.keys(OPERATORS).map((name) => [name, (...terms: unknown[]) => calculating(name as Operator, terms)]),
    ),
  }),
);

/** All that a plan may call, but for `importCollector`, which runs code from outside. */
export const FACTORIES: Factories = new Map(
  Object.entries({
    ...comparatorFactories,
    ...predicateFactories,
    ...collectorFactories,
    binning,
    datePart,
    startOf,
    ...formulas,
    converting,
    identity: () => identity,
    groupingBy: withPlainMap(groupingBy),
    groupingByConcurrent: withPlainMap(groupingByConcurrent),
    // The merger stays with the caller, as only the caller finishes.
    teeing: (first: never, second: never) => teeing(first, second, () => undefined),
  }),
);
