import { FEW_GROUPS, figuresInBulk, nextBeyond } from '../../aggregate/figures-in-bulk.js';
import type { Sums } from '../../aggregate/primitives.js';
import type { Collector } from '../../core/collector.js';
import { listBy } from '../../core/list-by.js';
import { atOnce } from '../../core/routine.js';
import { addNumber, type CountedSum, emptyCountedSum, mergeCountedSums } from '../../exact/exact-sum.js';
import type { Figure } from '../../exact/figures.js';
import type { Operand } from '../../operands/operand.js';
import { type Definition, define, type Fold, type GroupRange } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { type Family, numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import type { Scope } from '../../steps/scope.js';
import type { PlannedStep, Step } from '../../steps/step.js';
import { countedSumCodec, longSum } from './counted-sum.js';

/** The step that sums and counts the values of `operand` that are present. */
export function sumStep(scope: Scope, operand: Operand): PlannedStep<CountedSum, Sums> {
  return scope.planned(
    (aggregate) => aggregate.sums([operand]),
    (sums, group) => sums.of(group),
  );
}

/** The sum, rounded once. */
export const SUM: Figure = {
  least: 0,
  isOfTotal: 'sum',
  formula: ({ perCount, constant }, _, [sum]) => perCount(sum as never, constant(1)),
};

/** The mean, rounded once. */
export const MEAN: Figure = {
  least: 1,
  isOfTotal: 'mean',
  formula: ({ perCount }, count, [sum]) => perCount(sum as never, count),
};

/** How a collector's result follows from its total. */
export interface Totalling<R> {
  finisher(total: CountedSum): R;
  /** What the kernels find for many groups at once. */
  readonly figure: Figure;
  /** The greatest size of a figure that can stand for the result. By default there is none. */
  readonly greatest?: number;
  /** Given unless the figure is the result itself. */
  readonly ofFigure?: (figure: number) => R;
}

/** The finishing of a sum of integers, whose result is what `make` makes of it. */
export function ofLongSum<R>(make: (sum: bigint) => R): Totalling<R> {
  return {
    finisher: (total) => make(longSum(total)),
    figure: SUM,
    greatest: Number.MAX_SAFE_INTEGER,
    ofFigure: (sum) => make(BigInt(sum)),
  };
}

/** A collector whose container is a total. */
export function defineTotal<T, R>(
  factory: string,
  args: readonly unknown[],
  fold: Fold<CountedSum>,
  { finisher, figure, greatest = Infinity, ofFigure }: Totalling<R>,
): Collector<T, unknown, R> {
  const finishInBulk = (step: Step<CountedSum>, sums: Sums, { ids, room }: GroupRange): ArrayLike<R> => {
    let ofNothing: R | undefined;
    const exactly = (position: number): R => {
      const id = ids[position] as number;
      if (sums.countOf(id) > 0) return finisher(step.container(id));
      ofNothing ??= finisher(emptyCountedSum());
      return ofNothing;
    };
    const [figures] = figuresInBulk([[sums, 0]], ids, [figure], undefined, room) as [Float64Array];
    const isSure = (i: number): boolean => Math.abs(figures[i] as number) <= greatest;
    if (ofFigure) return listBy(ids.length, (i) => (isSure(i) ? ofFigure(figures[i] as number) : exactly(i)));
    for (let i = nextBeyond(figures, 0, greatest); i < ids.length; i = nextBeyond(figures, i + 1, greatest))
      figures[i] = exactly(i) as number;
    return figures as ArrayLike<unknown> as ArrayLike<R>;
  };
  const finishGroups: Definition<CountedSum, R>['finishGroups'] = (step, range) => {
    const { parts } = step as { parts?: Sums };
    return parts && range.ids.length >= FEW_GROUPS ? atOnce(() => finishInBulk(step, parts, range)) : undefined;
  };
  return define(factory, args, fold, finisher, undefined, finishGroups, ofFigure === undefined);
}

/** Sums and counts the numbers that `owner` takes. */
export function sumFold(selector: AnySelector, family: Family, owner: string): Fold<CountedSum> {
  const read = numberReader(selector, family, owner);
  return {
    supplier: emptyCountedSum,
    accumulator(total, element) {
      const value = read(element);
      if (value === undefined) return;
      total.count++;
      addNumber(total, value);
    },
    combiner: mergeCountedSums,
    usage: using({ inputs: [selector] }),
    codec: countedSumCodec(family),
    compile: (scope) => sumStep(scope, scope.numbers(selector, family, owner)),
  };
}
