import type { Compare } from '../expressions/comparators.js';
import { orderExpression, orderingOf } from '../expressions/comparators.js';
import type { Expression, FieldUse } from '../expressions/expression.js';
import { ELEMENT, unite } from '../expressions/expression.js';
import type { Selecting } from '../expressions/plan.js';
import { expressionOf, fieldsOf } from '../expressions/plan.js';

/** What a collector says of itself. */
export interface Declaration {
  /** The selectors and predicates that it gives each element to, in order. */
  readonly inputs?: readonly Selecting[];
  /** The selectors whose values it tells apart, as a map does its keys. They are read before the inputs. */
  readonly keys?: readonly Selecting[];
  /** The collectors that it gives the same elements to. */
  readonly downstreams?: readonly { readonly usage: Usage }[];
  /** The comparator by which it picks extremes. */
  readonly ranksBy?: unknown;
  /** Whether its container holds elements. */
  readonly keepsElements?: boolean;
  readonly traits?: readonly Trait[];
}

/** What is true of a collector if it is true of any collector in it. */
export type Trait =
  /** A user's code makes a container, which the library therefore cannot copy. */
  | 'foreign container'
  /** It holds code that workers import. */
  | 'imported'
  /** Its result may show how many containers were combined. */
  | 'shows partitions';

/** What a collector, with all those in it, does with its elements. The planner and the readers go by this alone. */
export interface Usage {
  readonly fields: readonly FieldUse[];
  /** What the values stem from that it tells apart. */
  readonly keys: readonly FieldUse[];
  /** It has no use for an element that fails any of these. */
  readonly filters: readonly Expression[];
  readonly traits: readonly Trait[];
}

const NONE: readonly never[] = [];

function rankedFields(comparator: unknown): FieldUse[] {
  const needs = (orderingOf(comparator as Compare<unknown>).keys ?? NONE).flatMap(
    ({ path: [of = ELEMENT, more] }): FieldUse[] => (more ? [] : [{ kind: 'need', need: 'order', of }]),
  );
  return [...orderExpression(comparator).fields, ...needs];
}

/** The usage that follows from a declaration. */
export function using({
  inputs = NONE,
  keys: own = NONE,
  downstreams = NONE,
  ranksBy,
  keepsElements,
  traits = NONE,
}: Declaration): Usage {
  let keys = fieldsOf(...own);
  let fields = unite(keys, fieldsOf(...inputs));
  if (ranksBy !== undefined) fields = unite(fields, rankedFields(ranksBy));
  for (const { usage } of downstreams) {
    fields = unite(fields, usage.fields);
    keys = unite(keys, usage.keys);
    if (usage.traits.length > 0) traits = [...new Set([...traits, ...usage.traits])];
  }
  return { fields: keepsElements ? unite(fields, ELEMENT.fields) : fields, keys, filters: NONE, traits };
}

/** The usage of a collector that is given only the elements that pass. */
export function filteredUsage(predicate: Expression, { fields, keys, filters, traits }: Usage): Usage {
  return { fields: unite(predicate.fields, fields), keys, filters: [predicate, ...filters], traits };
}

/** The usage of a collector that is given what is made of these fields of each element. */
export function mappedUsage(
  own: readonly FieldUse[],
  { fields: later, keys, traits }: Usage,
  mapper?: Selecting,
): Usage {
  let fields = own;
  // What the element is taken for afterwards, the mapper's value is.
  for (const use of later) {
    if (mapper === undefined || typeof use === 'string') continue;
    if (use.kind === 'function')
      fields = [...fields, { kind: 'need', need: 'arithmetic', of: expressionOf(mapper), by: use.compute }];
    else if (use.kind === 'need' && use.of.kind === 'element')
      fields = [...fields, { ...use, of: expressionOf(mapper) }];
  }
  return { fields, keys: keys.length > 0 ? fields : NONE, filters: NONE, traits };
}
