import { requireNumber } from '../../core/arguments.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { complete, type Routine } from '../../core/routine.js';
import { builtIn, characteristicsOf } from '../../engine/definition.js';
import { reshaped, type Step } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import { valuesStep } from '../../engine/values-step.js';
import type { Finishing } from '../../operands/finishing-tasks.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { GroupQuantiles } from './group-quantiles.js';
import { type Part, quantilesOf } from './interpolation.js';
import { probabilitiesOf } from './probabilities.js';

/** Every value, in no order: those that came one by one, and parts that came whole. */
interface Values {
  doubles: number[];
  /** The bigints that no double holds. */
  readonly integers: bigint[];
  readonly parts: Part[];
  /** Set where the kernels gathered them, and so can select among them. */
  readonly finishing?: Finishing;
}

interface SelectingStep extends Step<Values> {
  /** Starts on the quantiles of all the groups, the first time that it is asked. */
  allGroups(groups: number): Routine<GroupQuantiles | undefined>;
}

const BLOCK = 65_536;

function empty(): Values {
  return { doubles: [], integers: [], parts: [] };
}

function add(values: Values, value: number | bigint): void {
  if (typeof value === 'bigint' && !Number.isSafeInteger(Number(value))) values.integers.push(value);
  else if (values.doubles.push(Number(value)) === BLOCK) {
    values.parts.push(Float64Array.from(values.doubles));
    values.doubles = [];
  }
}

function partsOf({ doubles, integers, parts }: Values): Part[] {
  return [...parts, doubles, integers].filter((part) => part.length > 0);
}

const codec: Codec<Values> = {
  write(out, values) {
    const byType = empty();
    for (const part of partsOf(values)) for (const value of part) add(byType, value);
    const doubles = [...byType.parts, byType.doubles] as ArrayLike<number>[];
    out.count(doubles.reduce((sum, part) => sum + part.length, 0));
    for (const part of doubles) for (let i = 0; i < part.length; i++) out.double(part[i] as number);
    out.count(byType.integers.length);
    for (const integer of byType.integers) out.bigint(integer);
  },
  read(input) {
    const values = empty();
    for (let left = input.length(); left > 0; left--) add(values, input.double());
    for (let left = input.length(); left > 0; left--) add(values, input.bigint());
    return values;
  },
};

function selecting<T, R>(
  name: string,
  args: readonly unknown[],
  selector: AnySelector,
  ps: readonly number[],
  finish: (results: number[]) => R,
): Collector<T, unknown, R> {
  const read = numberReader(selector, 'Exact', name);
  return builtIn<T, Values, R>({
    plan: { factory: name, args },
    characteristics: characteristicsOf(),
    supplier: empty,
    accumulator(values, element) {
      const value = read(element);
      if (value !== undefined) add(values, value);
    },
    combiner(left, right) {
      for (const part of partsOf(right)) left.parts.push(part);
      return left;
    },
    finisher(values) {
      // A finisher cannot wait for workers.
      const here = values.finishing && { machine: values.finishing.machine };
      return finish(complete(quantilesOf(partsOf(values), ps, here)));
    },
    usage: using({ inputs: [selector] }),
    codec,
    compile(scope): SelectingStep {
      const step = valuesStep(scope, scope.numbers(selector, 'Exact', name));
      let started: { readonly all: GroupQuantiles | undefined } | undefined;
      return {
        ...reshaped(step, (parts) => ({ doubles: [], integers: [], parts, finishing: scope.work })),
        *allGroups(groups) {
          started ??= { all: yield* GroupQuantiles.start(scope.work, step, groups, ps) };
          return started.all;
        },
      };
    },
    *finishRange(step, { count, total }) {
      const all = yield* (step as SelectingStep).allGroups(total);
      return all && (yield* all.next(count, finish));
    },
    *finishStep(step, group) {
      const values = step.container(group);
      return finish(yield* quantilesOf(partsOf(values), ps, values.finishing));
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
