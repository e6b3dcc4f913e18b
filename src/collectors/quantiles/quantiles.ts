import { requireNumber } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { listBy } from '../../core/list-by.js';
import { complete, type Routine } from '../../core/routine.js';
import { builtIn, characteristicsOf, finishingEach, type GroupRange } from '../../plan/definition.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { reshaped, type Step } from '../../steps/step.js';
import { valuesStep } from '../../steps/values-step.js';
import { quantilesOfGroups } from './group-quantiles.js';
import { interpolate, quantilesOf, quantilesOfFew } from './interpolation.js';
import { partsOf, type Values, valuesFold } from './kept-values.js';
import { probabilitiesOf } from './probabilities.js';

interface SelectingStep extends Step<Values> {
  /** The quantiles of all the groups, if workers can find them. They do that the first time that it is asked. */
  allGroups(groups: number): Routine<Float64Array> | undefined;
}

function selecting<T, R>(
  name: string,
  args: readonly unknown[],
  selector: AnySelector,
  ps: readonly number[],
  finish: (results: number[]) => R,
): Collector<T, unknown, R> {
  const finishEach = finishingEach(function* (step: Step<Values>, group) {
    const values = step.container(group);
    return finish(yield* quantilesOf(partsOf(values), ps, values.finishing));
  });
  function* finishAll(finding: Routine<Float64Array>, { ids }: GroupRange): Routine<R[]> {
    const all = yield* finding;
    return listBy(ids.length, (i) => {
      const figures = ps.slice();
      for (let p = 0; p < ps.length; p++) figures[p] = all[(ids[i] as number) * ps.length + p] as number;
      return finish(figures);
    });
  }
  return builtIn<T, Values, R>({
    plan: { factory: name, args },
    characteristics: characteristicsOf(),
    ...valuesFold(selector, name, false),
    windows: {
      method: 'quantiles',
      input: { selector, family: 'Exact', owner: name },
      ps,
      between: interpolate,
      finish,
    },
    finisher(values) {
      // A finisher cannot wait for workers.
      const here = values.finishing && { machine: values.finishing.machine };
      const parts = partsOf(values);
      return finish(quantilesOfFew(parts, ps) ?? complete(quantilesOf(parts, ps, here)));
    },
    compile(scope): SelectingStep {
      const step = valuesStep(scope, scope.numbers(selector, 'Exact', name));
      let all: Float64Array | undefined;
      function* found(groups: number): Routine<Float64Array> {
        all ??= yield* quantilesOfGroups(scope.work, step, groups, ps);
        return all;
      }
      return {
        ...reshaped(step, (parts) => ({ doubles: [], integers: [], parts, finishing: scope.work })),
        allGroups: (groups) =>
          all || (scope.grouped && scope.work.helpers && step.moveToArena()) ? found(groups) : undefined,
      };
    },
    finishGroups(step, range) {
      const finding = (step as SelectingStep).allGroups(range.total);
      return finding ? finishAll(finding, range) : finishEach(step, range);
    },
  });
}

/** For each `p`, the value at position `p * (n - 1)`, interpolated exactly and rounded once; NaN for no values or any NaN. */
export function quantiles(ps: Iterable<number>): Collector<Numeric, unknown, number[]>;
export function quantiles<T>(ps: Iterable<number>, selector: Selector<T, Numeric>): Collector<T, unknown, number[]>;
export function quantiles(
  ps: Iterable<number>,
  selector: AnySelector = identity,
): Collector<unknown, unknown, number[]> {
  const probabilities = probabilitiesOf(ps, 'quantiles');
  return selecting('quantiles', [probabilities, selector], selector, probabilities, (results) => results);
}

/** The middle value, or the exact mean of the middle two, rounded once; NaN for no values or any NaN. */
export function median(): Collector<Numeric, unknown, number>;
export function median<T>(selector: Selector<T, Numeric>): Collector<T, unknown, number>;
export function median(selector: AnySelector = identity): Collector<unknown, unknown, number> {
  return selecting('median', [selector], selector, [0.5], ([middle]) => middle as number);
}

/** One of `quantiles`: the value at position `p * (n - 1)`; NaN for no values or any NaN. */
export function quantile(p: number): Collector<Numeric, unknown, number>;
export function quantile<T>(p: number, selector: Selector<T, Numeric>): Collector<T, unknown, number>;
export function quantile(p: number, selector: AnySelector = identity): Collector<unknown, unknown, number> {
  requireNumber(p, 'the p of quantile', 'a number from 0 to 1', (given) => given >= 0 && given <= 1);
  return selecting('quantile', [p, selector], selector, [p], ([value]) => value as number);
}
