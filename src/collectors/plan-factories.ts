import * as comparators from '../expressions/comparators.js';
import * as formulas from '../expressions/formulas.js';
import { comparatorReadAs } from '../expressions/functions/read-comparator.js';
import { formula } from '../expressions/functions/read-function.js';
import { binning } from '../expressions/operations/binning.js';
import { datePart, startOf } from '../expressions/operations/calendar.js';
import { converting } from '../expressions/operations/converting.js';
import { exactly } from '../expressions/operations/exactly.js';
import { lookupEntries, lookupIn } from '../expressions/operations/lookup.js';
import * as predicates from '../expressions/predicates.js';
import type { Factories } from '../plan/portable.js';
import { identity } from '../selectors/selector.js';
import * as collectors from './index.js';
import { allRowNumbers, allRows, allValues } from './ordering/gathering.js';
import { allDistinct, firstSorted } from './ordering/ordering.js';

const {
  orderingOf: _ordering,
  orderExpression: _order,
  comparatorOf: _comparator,
  ...comparatorFactories
} = comparators;
const { predicateOf: _predicate, ...predicateFactories } = predicates;
const { importCollector: _import, groupingBy, groupingByConcurrent, teeing, ...collectorFactories } = collectors;

/** A plan leaves the user's map factory behind, and the kernels need only know that there is one. */
function withPlainMap(factory: (...args: never[]) => unknown): (...args: unknown[]) => unknown {
  return (...args) => factory(...((args.length > 2 ? [args[0], () => new Map(), args[2]] : args) as never[]));
}

/** What the plans of users' functions and of stream operations call beside the public factories. Only workers are sent them. */
export const WORKER_FACTORIES: Factories = new Map(
  Object.entries({ allDistinct, allRowNumbers, allRows, allValues, firstSorted, formula, comparatorReadAs, lookupIn }),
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
    lookupEntries,
    exactly,
    ...formulas,
    converting,
    identity: () => identity,
    groupingBy: withPlainMap(groupingBy),
    groupingByConcurrent: withPlainMap(groupingByConcurrent),
    // The merger stays with the caller, as only the caller finishes.
    teeing: (first: never, second: never) => teeing(first, second, () => undefined),
  }),
);
