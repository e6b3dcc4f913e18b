// What the collectors have in common that give an entry for each element. They keep what they read, and do their work in finishing.

import { Picks, picked } from '../../columns/picked.js';
import type { Series } from '../../columns/series.js';
import { logCodec, ValueLog } from '../../columns/value-log.js';
import { annotation } from '../../core/annotation.js';
import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { Fallback } from '../../core/fallback.js';
import { inParts, type Routine } from '../../core/routine.js';
import { takePlaces } from '../../memory/moving-values.js';
import type { Fold } from '../../plan/definition.js';
import type { Usage } from '../../plan/usage.js';
import type { WindowInput } from '../../plan/windows.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, type Reader, readerOf } from '../../selectors/selector.js';
import { logStep } from '../../steps/log-step.js';
import { requireKernelOperand } from '../../steps/scope.js';
import { fork, reshaped } from '../../steps/step.js';
import { countStep } from '../sums/count.js';
import { rearranged, startsOf } from './logs.js';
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
  /** Given where its entries take long enough to repay workers: whether they are numbers, which workers can write. */
  readonly givesNumbers?: ((logged: Logged) => boolean) | undefined;
  /** Given where an entry depends only on some elements up to its own: the first of them, or an earlier one. */
  readonly reach?: ((logged: Logged, row: number) => number) | undefined;
  /** An entry for each element, by the others in its group. */
  entries(runs: Runs): Routine<Series>;
  /** Given where that needs no elements to be moved, and then used for all groups. It may overwrite the ids. */
  readonly entriesInPlace?: ((logged: Logged, groups: Grouped) => Routine<Series>) | undefined;
}

/** The group of each element, and how many groups there are. */
export interface Grouped {
  readonly ids: Int32Array;
  readonly count: number;
}

/** A collector whose entries depend on the other elements in their groups, and the keys that `over` has given it. */
export interface Within {
  readonly collector: object;
  readonly perElement: PerElement;
  readonly keys: readonly AnySelector[];
}

/** What `over` and `toTable` know of a collector with an entry for each element. */
export interface ColumnCollector {
  readonly within?: Within | undefined;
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
  logged(kept: Kept): Logged;
}

/** Some elements, given a log for each input. */
export function logged({ inputs }: PerElement, logs: readonly ValueLog[], length: number): Logged {
  return { length, logOf: (input) => logs[inputs.indexOf(input)] as ValueLog };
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
export function keepingFold({
  inputs: all,
  usage,
  obstacle,
}: Pick<PerElement, 'inputs' | 'usage' | 'obstacle'>): KeepingFold {
  const inputs = all.filter((input, i) => all.findIndex((earlier) => isSame(earlier, input)) === i);
  const readers = inputs.map(({ selector, family, owner, takesDates }) =>
    family ? numberReader(selector, family, owner, takesDates) : readerOf(selector, `the selector of ${owner}`),
  );
  return {
    logged: ({ length, logs }) => ({
      length,
      logOf: (input) => logs[inputs.findIndex((other) => isSame(other, input))] as ValueLog,
    }),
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

/** An entry for each element, by the others in its group. It overwrites the ids. */
export function* withinGroups(perElement: PerElement, all: Logged, groups: Grouped): Routine<Series> {
  if (perElement.entriesInPlace) return yield* perElement.entriesInPlace(all, groups);
  // Each id becomes its element's place, and each group's start its end.
  const [{ length }, places, ends] = [all, groups.ids, yield* startsOf(groups.ids, groups.count)];
  yield* inParts(length, (start, end) => takePlaces(places.subarray(start, end), ends));
  const moved = new Map<ValueLog, ValueLog>();
  for (const log of new Set(perElement.inputs.map(all.logOf))) moved.set(log, yield* rearranged(log, places));
  const logOf = (input: WindowInput): ValueLog => moved.get(all.logOf(input)) as ValueLog;
  const entries = yield* perElement.entries({ length, ends, logOf, rowOf: (position) => places.indexOf(position) });
  return yield* picked(entries, new Picks(places));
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
