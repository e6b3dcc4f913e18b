// What the collectors have in common that give an entry for each element. They keep what they read, and do their work in finishing.

import { type Column, SeriesColumn } from '../../columns/column.js';
import type { Series } from '../../columns/series.js';
import { logCodec, ValueLog } from '../../columns/value-log.js';
import { annotation } from '../../core/annotation.js';
import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { complete, type Routine } from '../../core/routine.js';
import type { FactoryCall } from '../../expressions/plan.js';
import { builtIn, characteristicsOf, type Fold, finishingEach } from '../../plan/definition.js';
import type { Usage } from '../../plan/usage.js';
import type { WindowInput } from '../../plan/windows.js';
import type { Finishing } from '../../runtime/finishing-tasks.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, type Reader, readerOf } from '../../selectors/selector.js';
import { logStep } from '../../steps/log-step.js';
import { requireKernelOperand } from '../../steps/scope.js';
import { fork, reshaped, type Step } from '../../steps/step.js';
import { countStep } from '../sums/count.js';
import type { Logged } from './sliding.js';

/** Elements that lie group by group, and in each as they came. */
export interface Runs extends Logged {
  /** Where each group ends. */
  readonly ends: ArrayLike<number>;
  /** The number of the element at a position, among all as they came. It is slow, and for messages. */
  rowOf(position: number): number;
}

/** A collector that gives an entry for each element. */
export interface PerElement {
  readonly inputs: readonly WindowInput[];
  readonly usage: Usage;
  /** Given if the kernels cannot keep its inputs: the reason. */
  readonly obstacle?: string | undefined;
  /** Whether workers can share in finding the entries, where all the elements are one group. */
  readonly finishesOnWorkers?: boolean;
  /** An entry for each element, by the others in its group. */
  entries(runs: Runs): Routine<Series>;
  /** Given where that needs no elements to be moved, and then used for all groups. `ids` has the group of each, and may be overwritten. */
  readonly entriesInPlace?: ((logged: Logged, ids: Int32Array, groups: number) => Routine<Series>) | undefined;
}

/** What `over` and `toTable` know of a collector with an entry for each element. */
export interface ColumnCollector {
  /** Given if its entries depend on the other elements in their groups, whose keys are these. */
  readonly within?: { readonly perElement: PerElement; readonly keys: readonly AnySelector[] } | undefined;
}

/** The collectors that give an entry for each element. One that wraps such a collector is none. */
export const columnCollectors = /* @__PURE__ */ annotation<ColumnCollector>();

/** What has been kept of the elements. */
export interface Kept {
  length: number;
  readonly logs: readonly ValueLog[];
}

/** The fold that keeps some inputs. */
export interface KeepingFold extends Fold<Kept> {
  logIn(kept: Kept, input: WindowInput): ValueLog;
}

/** The codec of so many logs. */
export function keptCodec(logs: number): Codec<Kept> {
  return {
    write(out, kept) {
      out.count(kept.length);
      for (const log of kept.logs) logCodec.write(out, log);
    },
    read(input) {
      const kept = { length: input.count(), logs: Array.from({ length: logs }, () => logCodec.read(input)) };
      if (kept.logs.some(({ length }) => length !== kept.length)) throw corrupt("a window's values differ in number");
      return kept;
    },
  };
}

/** Collectors that read a field alike share one copy of it. */
function isSame(a: WindowInput, b: WindowInput): boolean {
  const isSameField = a.selector === b.selector && typeof a.selector === 'string';
  return a === b || (isSameField && a.family === b.family && a.takesDates === b.takesDates);
}

/** Keeps what a collector reads of each element. */
export function keepingFold({ inputs: all, usage, obstacle }: Omit<PerElement, 'entries'>): KeepingFold {
  const inputs = all.filter((input, i) => all.findIndex((earlier) => isSame(earlier, input)) === i);
  const readers = inputs.map(({ selector, family, owner, takesDates }) =>
    family ? numberReader(selector, family, owner, takesDates) : readerOf(selector, `the selector of ${owner}`),
  );
  return {
    logIn: ({ logs }, input) => logs[inputs.findIndex((other) => isSame(other, input))] as ValueLog,
    supplier: () => ({ length: 0, logs: inputs.map(() => new ValueLog()) }),
    accumulator(kept, element) {
      for (let i = 0; i < readers.length; i++) (kept.logs[i] as ValueLog).push((readers[i] as Reader)(element));
      kept.length++;
    },
    combiner(left, right) {
      for (const [i, log] of left.logs.entries()) log.concat(right.logs[i] as ValueLog);
      left.length += right.length;
      return left;
    },
    usage: { ...usage, contests: undefined },
    codec: keptCodec(inputs.length),
    compile(scope) {
      if (obstacle !== undefined) throw new Fallback(obstacle);
      const logs = inputs.map(({ selector, family, owner, takesDates, isOrdered }) => {
        const operand = family
          ? scope.numbers(selector, family, owner, takesDates)
          : requireKernelOperand(scope, selector, owner);
        return logStep(scope, (isOrdered && operand.finer) || operand);
      });
      return reshaped(fork([countStep(scope), ...logs]), ([{ count }, ...kept]) => ({ length: count, logs: kept }));
    },
  };
}

interface KeepingStep extends Step<Kept> {
  readonly finishing: Finishing;
}

/** Roughly what an entry takes. Counting it gets workers for a job whose folding alone would not repay them. */
const FINISHING_NANOS = 3;

/** The collector of a column with an entry for each element. */
export function columnCollector(
  plan: FactoryCall,
  perElement: PerElement,
  fold: KeepingFold = keepingFold(perElement),
): Collector<unknown, unknown, Column<never>> {
  function* finish(kept: Kept, finishing?: Finishing): Routine<Column<never>> {
    const { length } = kept;
    const logOf = (input: WindowInput): ValueLog => fold.logIn(kept, input);
    return new SeriesColumn(
      yield* perElement.entries({ length, ends: [length], logOf, finishing, rowOf: (row) => row }),
    );
  }
  const collector = builtIn<unknown, Kept, Column<never>>({
    plan,
    characteristics: characteristicsOf(),
    ...fold,
    compile(scope): KeepingStep {
      const [step, { work }] = [fold.compile(scope), scope];
      const isShared = [...work.facts.columns.values()].every(({ series }) => series.inArena);
      if (perElement.finishesOnWorkers && isShared) work.facts.cost += FINISHING_NANOS;
      return Object.assign(step, { finishing: work });
    },
    finisher: (kept) => complete(finish(kept)),
    finishGroups: finishingEach((step, group) => finish(step.container(group), (step as KeepingStep).finishing)),
  });
  columnCollectors.set(collector, { within: { perElement, keys: [] } });
  return collector;
}

/** Calls `visit` for the groups, and for the parts of a long one, pausing between. `from` and `to` are the part's ends. */
export function* eachRun(
  { ends }: Runs,
  visit: (start: number, end: number, from: number, to: number) => void,
): Routine<void> {
  const PART = 2 ** 16;
  let [group, from] = [0, 0];
  const visitSome = (): void => {
    for (const stop = from + PART; group < ends.length && from < stop; ) {
      const end = ends[group] as number;
      const to = Math.min(end, stop);
      visit(group === 0 ? 0 : (ends[group - 1] as number), end, from, to);
      from = to;
      if (to === end) group++;
    }
  };
  while (group < ends.length) yield visitSome();
}
