import { type Compare, orderExpression, orderingOf } from '../expressions/comparators.js';
import { ELEMENT, type Expression, type FieldUse, mappedFields, PICKED, unite } from '../expressions/expression.js';
import { expressionOf, fieldsOf, type Selecting } from '../expressions/plan.js';

/** What a collector says of itself. */
export interface Declaration {
  /** The selectors and predicates that it gives each element to, in order. */
  readonly inputs?: readonly Selecting[];
  /** The selectors whose values it tells apart, as a map does its keys. They are read before the inputs. */
  readonly keys?: readonly Selecting[];
  /** Whether it puts those keys in their natural order. */
  readonly sortsKeys?: boolean;
  /** The collectors that it gives the same elements to. */
  readonly downstreams?: readonly { readonly usage: Usage }[];
  /** The comparator by which it picks extremes. */
  readonly ranksBy?: unknown;
  /** Whether its container holds elements. */
  readonly keepsElements?: boolean;
  /** Whether it keeps only the elements that win, and reads only its declared fields of the rest. */
  readonly picksElements?: boolean;
  /** Given if only the first so many by `ranksBy` count, or the last; an element that lacks `carried` is skipped. */
  readonly takes?: { readonly count: number; readonly greatest: boolean; readonly carried?: Selecting } | undefined;
  readonly traits?: readonly Trait[];
}

/** A collector's use for only the few elements that have the least or the greatest of some values. */
export interface Contest {
  readonly key: Expression;
  readonly greatest: boolean;
  readonly count: number;
  /** Whether keys are compared as the doubles nearest to them. */
  readonly asDoubles: boolean;
  /** What an element must have beside its key, to count. */
  readonly carried: Expression;
}

/** What is true of a collector if it is true of any collector in it. */
export type Trait =
  /** A user's code makes a container. */
  | 'foreign container'
  /** A user's code fills a container too, which the library therefore cannot copy. */
  | 'foreign functions'
  /** It holds code that workers import. */
  | 'imported'
  /** An element's place among the others counts, so a container must know how many came before it. See places.ts. */
  | 'places'
  /** Its result may show how many containers were combined. */
  | 'shows partitions';

/** What a collector, with all those in it, does with its elements. The planner and the readers go by this alone. */
export interface Usage {
  readonly fields: readonly FieldUse[];
  /** The fields from which its keys are computed. */
  readonly keys: readonly FieldUse[];
  /** An element that fails any of these filters cannot affect the result. */
  readonly filters: readonly Expression[];
  /** If given, an element that is among the best in none of these contests cannot affect the result. */
  readonly contests?: readonly Contest[] | undefined;
  readonly traits: readonly Trait[];
}

const NONE: readonly never[] = [];

const ordering = (of: readonly Expression[]): FieldUse => ({
  kind: 'demand',
  of,
  demand: { kind: 'need', need: 'order' },
});

function rankedFields(comparator: unknown): FieldUse[] {
  const keys = orderingOf(comparator as Compare<unknown>).keys ?? NONE;
  return [...orderExpression(comparator).fields, ...keys.map(({ path }) => ordering(path))];
}

function contestsOf(
  comparator: unknown,
  { count, greatest, carried }: NonNullable<Declaration['takes']>,
): Contest[] | undefined {
  const [first, ...others] = orderingOf(comparator as Compare<unknown>).keys ?? NONE;
  // Any other key may refuse a value, or be a function that must see every element.
  const arePlain = [first, ...others].every((key) => key?.family === 'Exact' || key?.family === 'Double');
  if (first === undefined || first.path.length > 1 || !arePlain) return undefined;
  const key = first.path[0] ?? ELEMENT;
  return [
    {
      key,
      greatest: greatest !== first.descending,
      count,
      asDoubles: first.family === 'Double',
      carried: carried === undefined ? key : expressionOf(carried),
    },
  ];
}

/** The usage that follows from a declaration. */
export function using({
  inputs = NONE,
  keys: own = NONE,
  sortsKeys,
  downstreams = NONE,
  ranksBy,
  keepsElements,
  picksElements,
  takes,
  traits = NONE,
}: Declaration): Usage {
  let keys = fieldsOf(...own);
  let fields = unite(keys, fieldsOf(...inputs));
  if (sortsKeys) fields = [...fields, ...own.map((key) => ordering([expressionOf(key)]))];
  if (ranksBy !== undefined) fields = unite(fields, rankedFields(ranksBy));
  const isFork =
    inputs.length + own.length === 0 && downstreams.length > 0 && downstreams.every(({ usage }) => usage.contests);
  const contests = takes
    ? contestsOf(ranksBy, takes)
    : isFork
      ? downstreams.flatMap(({ usage }) => usage.contests ?? NONE)
      : undefined;
  if (picksElements) fields = unite(fields, [PICKED]);
  for (const { usage } of downstreams) {
    fields = unite(fields, usage.fields);
    keys = unite(keys, usage.keys);
    if (usage.traits.length > 0) traits = [...new Set([...traits, ...usage.traits])];
  }
  return { fields: keepsElements ? unite(fields, ELEMENT.fields) : fields, keys, filters: NONE, contests, traits };
}

/** The usage of a collector that is given only the elements that pass. */
export function filteredUsage(predicate: Expression, { fields, keys, filters, traits }: Usage): Usage {
  return { fields: unite(predicate.fields, fields), keys, filters: [predicate, ...filters], traits };
}

/** The usage of a collector that is given what is made of these fields of each element. */
export function mappedUsage(
  own: readonly FieldUse[],
  { fields: later, keys, contests, traits }: Usage,
  mapper?: Selecting,
): Usage {
  const key = mapper === undefined ? undefined : expressionOf(mapper);
  const fields = key ? mappedFields(own, later, key) : own;
  const areOfValues = key && contests?.every((contest) => contest.key === ELEMENT && contest.carried === ELEMENT);
  const mapped = areOfValues ? contests?.map((contest) => ({ ...contest, key, carried: key })) : undefined;
  return { fields, keys: keys.length > 0 ? fields : NONE, filters: NONE, contests: mapped, traits };
}
