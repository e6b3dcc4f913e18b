import { requireFunction, wrongType } from '../../core/arguments.js';
import { isPlainObject } from '../../core/codec.js';
import type { Characteristic, Collector } from '../../core/collector.js';
import { type Flattenable, flatten } from '../../core/flatten.js';
import { listInTimedBatches, type Routine } from '../../core/routine.js';
import { expressionOf, fieldsOf } from '../../expressions/plan.js';
import { predicateOf, type Test } from '../../expressions/predicates.js';
import {
  builtIn,
  characteristicsOf,
  type Definition,
  definitionOf,
  type Fold,
  type GroupRange,
  inherited,
  noKernel,
  resultsOf,
} from '../../plan/definition.js';
import { forkedFold, mappedFold, type Relay } from '../../plan/folds.js';
import { filteredUsage, mappedUsage } from '../../plan/usage.js';
import { mergedWindows } from '../../plan/windows.js';
import type { Rows } from '../../runtime/rows.js';
import {
  type AnySelector,
  type Given,
  type IfKnown,
  type Picked,
  type Picker,
  readerOf,
} from '../../selectors/selector.js';
import { type Fork, feeding, type Step } from '../../steps/step.js';

type Feed<A> = Pick<Fold<A>, 'accumulator' | 'usage' | 'compile'> & Partial<Pick<Fold<A>, 'codec'>>;

/** A collector that has `inner`'s container and result, and feeds it in its own way. */
function relaying<T, R>(
  factory: string,
  args: readonly unknown[],
  inner: Definition<unknown, R>,
  { accumulator, usage, compile, codec = inner.codec }: Feed<unknown>,
): Collector<T, unknown, R> {
  return builtIn({
    ...inner,
    accumulator,
    usage,
    compile,
    codec,
    windows: undefined,
    takeItems: undefined,
    plan: { factory, args },
    characteristics: inherited(inner, 'CONCURRENT', 'UNORDERED', 'IDENTITY_FINISH'),
    finishGroups: (step, range) => resultsOf(inner, (step as Relay<unknown>).inner, range),
  });
}

/** As `mapping`, with `owner` as its name in messages. */
export function mappingAs<T, R>(
  owner: string,
  mapper: AnySelector,
  downstream: Collector<never, unknown, R>,
): Collector<T, unknown, R> {
  const inner = definitionOf(downstream, `the downstream of ${owner}`);
  return relaying('mapping', [mapper, downstream], inner, mappedFold(mapper, `the mapper of ${owner}`, inner));
}

/** Gives `downstream` a field of each element, or what a function makes of it. */
export function mapping<T, F extends string, V = never, R = unknown>(
  mapper: Picker<T, F, V>,
  downstream: Collector<Given<Picked<T, F, V>>, unknown, R>,
): Collector<T, unknown, R> {
  return mappingAs('mapping', mapper, downstream);
}

/** As `filtering`, with `owner` as its name in messages. */
export function filteringAs<T, R>(
  owner: string,
  test: Test<T>,
  downstream: Collector<T, unknown, R>,
): Collector<T, unknown, R> {
  const place = `the predicate of ${owner}`;
  const predicate = predicateOf(test, place);
  const inner = definitionOf(downstream, `the downstream of ${owner}`);
  return relaying('filtering', [predicate, downstream], inner, {
    accumulator(container, element) {
      if (predicate(element)) inner.accumulator(container, element);
    },
    usage: filteredUsage(expressionOf(predicate), inner.usage),
    compile(scope): Relay<unknown> {
      const isLeading = scope.work.leadingFilters-- > 0;
      const condition = scope.condition(predicate, place);
      const step = inner.compile(scope.where(condition));
      const fold = (all: Rows): void => {
        const rows = all.passing(condition.mask);
        step.fold(isLeading ? rows.forgoOthers() : rows);
      };
      return Object.assign(feeding(step, fold), { inner: step });
    },
  });
}

/** Gives `downstream` the elements that pass. Under a group, one with none that pass is kept. */
export function filtering<T, R>(
  predicate: Test<Given<T>>,
  downstream: Collector<Given<T>, unknown, R>,
): Collector<T, unknown, R>;
/** The same, away from any stream, with the element type taken from the arguments. */
export function filtering<T, R>(
  predicate: Test<T>,
  downstream: Collector<T, unknown, R> & IfKnown<T>,
): Collector<T, unknown, R>;
export function filtering<T, R>(predicate: Test<T>, downstream: Collector<T, unknown, R>): Collector<T, unknown, R> {
  return filteringAs('filtering', predicate, downstream);
}

/** The type of the elements of what a `flatMap` mapper gives. */
export type Flattened<V> = V extends Flattenable<infer U> ? (V extends null | undefined ? never : U) : never;

/** Gives `downstream` the elements of the stream or iterable that `mapper` picks. A stream is closed afterwards. */
export function flatMapping<T, F extends string, V extends Flattenable<unknown> = never, R = unknown>(
  mapper: Picker<T, F, V, Flattenable<unknown>>,
  downstream: Collector<Given<Flattened<Picked<T, F, V>>>, unknown, R>,
): Collector<T, unknown, R> {
  const read = readerOf(mapper, 'the mapper of flatMapping');
  const inner = definitionOf(downstream, 'the downstream of flatMapping');
  return relaying('flatMapping', [mapper, downstream], inner, {
    accumulator(container, element) {
      for (const item of flatten(read(element), 'flatMapping')) inner.accumulator(container, item);
    },
    usage: mappedUsage(fieldsOf(mapper), inner.usage),
    compile: noKernel('flatMapping'),
  });
}

/** Passes the result of `downstream` through `finisher`, which runs after the merge and so costs no parallelism. */
export function collectingAndThen<T, R, Finished>(
  downstream: Collector<T, unknown, R>,
  finisher: (result: R) => Finished,
): Collector<T, unknown, Finished> {
  const inner = definitionOf(downstream, 'the downstream of collectingAndThen');
  requireFunction(finisher, 'the finisher of collectingAndThen');
  const { ofFigure } = inner;
  return builtIn({
    ...inner,
    characteristics: inherited(inner, 'CONCURRENT', 'UNORDERED'),
    finisher: (container, kinds) => finisher(inner.finisher(container, kinds)),
    windows: inner.windows && mergedWindows([inner.windows], ([result]) => finisher(result as R)),
    ofFigure: ofFigure && ((figure) => finisher(ofFigure(figure))),
    *finishGroups(step, range) {
      const results = yield* resultsOf(inner, step, range);
      if (range.wantsFigures) return results as ArrayLike<never>;
      return yield* listInTimedBatches(results.length, (position) => finisher(results[position] as R));
    },
  });
}

/** Each branch's results for a range of groups. `step` is the fork that `branches` compiled to. */
export function* resultsOfBranches(
  branches: readonly Definition[],
  step: Step<unknown[]>,
  range: GroupRange,
): Routine<ArrayLike<unknown>[]> {
  const columns: ArrayLike<unknown>[] = [];
  for (const [i, branch] of branches.entries())
    yield void columns.push(
      yield* resultsOf(
        branch,
        (step as Fork<unknown[]>).branches[i] as Step<unknown>,
        i > 0 && range.room ? { ...range, room: undefined } : range,
      ),
    );
  return columns;
}

/** Collectors side by side, whose results `merge` makes one. */
export function forking<T, R>(
  factory: string,
  args: readonly unknown[],
  branches: readonly Definition[],
  merge: (results: unknown[]) => R,
): Collector<T, unknown, R> {
  const common = (name: Characteristic): Characteristic | false =>
    branches.every((branch) => branch.characteristics.has(name)) && name;
  return builtIn({
    plan: { factory, args },
    ...forkedFold(branches),
    characteristics: characteristicsOf(common('CONCURRENT'), common('UNORDERED')),
    windows: mergedWindows(
      branches.map(({ windows }) => windows),
      merge,
    ),
    finisher: (containers, kinds) => merge(branches.map((branch, i) => branch.finisher(containers[i], kinds))),
    *finishGroups(step, range): Routine<R[]> {
      const columns = yield* resultsOfBranches(branches, step, range);
      return yield* listInTimedBatches(range.ids.length, (position) => {
        const results = new Array<unknown>(columns.length);
        for (let i = 0; i < columns.length; i++) results[i] = columns[i]?.[position];
        return merge(results);
      });
    },
  });
}

/** Gives every element to two collectors, in one pass, and merges their results. */
export function teeing<T, First, Second, R>(
  first: Collector<Given<T>, unknown, First>,
  second: Collector<Given<T>, unknown, Second>,
  merger: (first: First, second: Second) => R,
): Collector<T, unknown, R>;
/** The same, away from any stream, with the element type taken from the arguments. */
export function teeing<T, First, Second, R>(
  first: Collector<T, unknown, First>,
  second: Collector<T, unknown, Second> & IfKnown<T>,
  merger: (first: First, second: Second) => R,
): Collector<T, unknown, R>;
export function teeing<T, First, Second, R>(
  first: Collector<T, unknown, First>,
  second: Collector<T, unknown, Second>,
  merger: (first: First, second: Second) => R,
): Collector<T, unknown, R> {
  const branches = [
    definitionOf(first, 'the first collector of teeing'),
    definitionOf(second, 'the second collector of teeing'),
  ];
  requireFunction(merger, 'the merger of teeing');
  return forking('teeing', [first, second], branches, ([a, b]) => merger(a as First, b as Second));
}

/** A collector for each name, with that name's result type. */
export type Named<T, Results> = { readonly [Name in keyof Results]: Collector<T, unknown, Results[Name]> };

/** The names and the definitions in an object of collectors. */
export function namedDefinitions(collectors: unknown, owner: string): [names: string[], definitions: Definition[]] {
  if (!isPlainObject(collectors))
    throw wrongType(`the collectors of ${owner}`, 'an object such as { total: summingInt() }', collectors);
  const names = Object.keys(collectors);
  return [
    names,
    names.map((name) => definitionOf(collectors[name] as Collector<never, unknown, unknown>, `'${name}' in ${owner}`)),
  ];
}

/** Gives every element to several collectors, in one pass. The result has each one's result under its name. */
export function combining<T, Results>(collectors: Named<T, Results>): Collector<T, unknown, Results>;
/** The same, away from any stream, with the element type taken from the collectors. */
export function combining<T, Results>(
  collectors: Named<T, Results> & Record<string, Collector<T, unknown, unknown>> & IfKnown<T>,
): Collector<T, unknown, Results>;
export function combining<T, Results>(collectors: Named<T, Results>): Collector<T, unknown, Results> {
  const [names, branches] = namedDefinitions(collectors, 'combining');
  // Copying a template gives every result one shape, and lets a collector be named __proto__.
  const template: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
  return forking('combining', [{ ...collectors }], branches, (results) => {
    const named = { ...template };
    for (let i = 0; i < names.length; i++) named[names[i] as string] = results[i];
    return named as Results;
  });
}
