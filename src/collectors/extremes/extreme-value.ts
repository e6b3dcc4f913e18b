import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { isAbsent } from '../../core/missing.js';
import { compareNaturally } from '../../core/order.js';
import { inBatches } from '../../core/routine.js';
import { define } from '../../engine/definition.js';
import { mappedFold } from '../../engine/folds.js';
import { ourId } from '../../engine/groups/renumbering.js';
import type { Scope } from '../../engine/scope.js';
import type { SortColumn } from '../../engine/sort-keys.js';
import { sortColumns } from '../../engine/sort-keys.js';
import type { Step } from '../../engine/step.js';
import { reshaped } from '../../engine/step.js';
import { naturalOrder } from '../../expressions/comparators.js';
import { entriesOf } from '../../operands/column-operand.js';
import type { Operand } from '../../operands/operand.js';
import type { AnySelector, Picked, Picker } from '../../selectors/selector.js';
import { identity } from '../../selectors/selector.js';
import { extremeWindows } from '../windows/extreme-windows.js';
import type { Extreme } from './extreme-fold.js';
import { extremeFold } from './extreme-fold.js';
import { bestElementsStep } from './top-k-step.js';

/** The best of some coded values in each group. It keeps values and no codes, so each thread may have its own dictionary. */
function codedExtremeStep({ work, grouped }: Scope, operand: Operand, direction: number): Step<unknown> {
  const currentEntries = entriesOf(operand);
  const bests: unknown[] = [];
  const offer = (group: number, value: unknown): void => {
    const best = bests[group];
    if (typeof value === 'object' && value !== null) throw new Fallback('Objects are compared by their own methods.');
    try {
      if (!isAbsent(value) && (best === undefined || direction * compareNaturally(best, value) < 0))
        bests[group] = value;
    } catch {
      throw new Fallback('Some values cannot be compared.');
    }
  };
  /** For each code, the last group that met it, plus one. */
  let met = new Int32Array();
  let metIn: readonly unknown[] | undefined;
  work.facts.cost += 5;
  return {
    commutative: false,
    fold(rows) {
      const codes = rows.vector(operand).address / 4;
      const entries = currentEntries();
      if (entries !== metIn || met.length < entries.length)
        [met, metIn] = [new Int32Array(2 * entries.length), entries];
      const { i32 } = rows.machine;
      for (let i = 0; i < rows.count; i++) {
        const code = i32[codes + i] as number;
        const group = grouped ? (i32[rows.ids / 4 + i] as number) : 0;
        if (met[code] === group + 1) continue;
        met[code] = group + 1;
        offer(group, entries[code]);
      }
    },
    save: () => bests,
    absorb: (saved, renumbering) =>
      inBatches((saved as unknown[]).length, (start, end) => {
        for (let group = start; group < end; group++)
          offer(ourId(work, renumbering, group), (saved as unknown[])[group]);
      }),
    container: (group) => bests[group],
  };
}

/** A factory of collectors of the least or the greatest value. */
export interface ExtremeValueFactory {
  /** Takes the elements themselves. */
  <T>(): Collector<T, unknown, NonNullable<T> | undefined>;
  /** Takes a field, or what a function gives. */
  <T, F extends string, V = never>(
    selector: Picker<T, F, V>,
  ): Collector<T, unknown, NonNullable<Picked<T, F, V>> | undefined>;
}

function extremeValue(owner: string, greatest: boolean): ExtremeValueFactory {
  return (selector: AnySelector = identity) => {
    const order = naturalOrder();
    const compile = (scope: Scope): Step<Extreme> => {
      const columns = sortColumns(scope, order, owner);
      const { operand } = columns[0] as SortColumn;
      const step = operand.dictionary
        ? codedExtremeStep(scope, operand, greatest ? 1 : -1)
        : reshaped(bestElementsStep(scope, columns, greatest, 1, owner), ([best]) => best);
      return reshaped(step, (best) => ({ seen: 1, position: best === undefined ? -1 : 0, best }));
    };
    const fold = mappedFold(selector, `the selector of ${owner}`, {
      ...extremeFold(order, greatest, owner, false),
      compile,
    });
    const windows = extremeWindows({ selector, family: undefined, owner }, greatest);
    return define(owner, [selector], Object.assign(fold, { windows }), ({ best }) => best as never);
  };
}

/** The least value in natural order, which dates and strings have too; `undefined` for none. Missing values are skipped. */
export const minimum: ExtremeValueFactory = extremeValue('minimum', false);

/** The greatest value in natural order, where NaN is above every number; `undefined` for none. Missing values are skipped. */
export const maximum: ExtremeValueFactory = extremeValue('maximum', true);
