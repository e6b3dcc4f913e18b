import { FEW_GROUPS } from '../../aggregate/figures-in-bulk.js';
import { boundsInBulk } from '../../aggregate/plain-figures.js';
import type { Bounds } from '../../aggregate/primitives.js';
import type { Collector } from '../../core/collector.js';
import { locate } from '../../core/errors.js';
import { listBy } from '../../core/list-by.js';
import { isAbsent } from '../../core/missing.js';
import { compareNaturally } from '../../core/order.js';
import { atOnce, inBatches } from '../../core/routine.js';
import { naturalOrder } from '../../expressions/comparators.js';
import { type Conflicts, define, onCopy } from '../../plan/definition.js';
import { mappedFold, type Relay } from '../../plan/folds.js';
import type { Windows } from '../../plan/windows.js';
import { ourId } from '../../runtime/slots.js';
import { type AnySelector, identity, type Picked, type Picker } from '../../selectors/selector.js';
import type { Scope } from '../../steps/scope.js';
import { sortColumns } from '../../steps/sort-keys.js';
import { reshaped, type Step } from '../../steps/step.js';
import { type Extreme, extremeFold } from './extreme-fold.js';
import { bestElementsStep } from './top-k-step.js';

/** The best in each group of what a user's function makes, which may be anything. `madeAt` gives that for a row of the frame. */
function madeExtremeStep({ work }: Scope, madeAt: (row: number) => unknown, direction: number): Step<unknown[]> {
  const bests: unknown[] = [];
  /** Each best value that is a number, unboxed and signed so that greater is better. One read of it turns most values away. */
  const bars: number[] = [];
  const offer = (group: number, value: unknown): void => {
    while (bests.length <= group) {
      bests.push(undefined);
      bars.push(NaN);
    }
    if (typeof value === 'number' && direction * value < (bars[group] as number)) return;
    const best = bests[group];
    if (isAbsent(value) || (best !== undefined && !(direction * compareNaturally(best, value) < 0))) return;
    bests[group] = value;
    bars[group] = typeof value === 'number' ? direction * value : NaN;
  };
  return {
    commutative: false,
    fold(rows) {
      const { machine, ids, count } = rows;
      const positions = rows.positions() / 4;
      let row = 0;
      try {
        for (let i = 0; i < count; i++) {
          row = work.tileStart + (machine.i32[positions + i] as number);
          offer(ids && (machine.i32[ids / 4 + i] as number), madeAt(row));
        }
      } catch (error) {
        throw locate(error, work.frameStart + row);
      }
    },
    save: () => bests,
    absorb: (saved, renumbering) =>
      inBatches((saved as unknown[]).length, (start, end) => {
        for (let group = start; group < end; group++)
          offer(ourId(work, renumbering, group), (saved as unknown[])[group]);
      }),
    container: (group) => [bests[group]],
  };
}

interface ValueStep extends Step<Extreme> {
  readonly bests: Step<unknown[]>;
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
    const extreme = extremeFold(order, greatest, owner);
    const conflicts: Conflicts<Extreme> = { ...onCopy(extreme.combiner), keyIn: ({ best }) => best };
    const compile = (scope: Scope): ValueStep => {
      const made = scope.madeElements();
      const values = made ? undefined : scope.kernelOperand(identity);
      scope.work.facts.rankedKeys.push([conflicts, values]);
      const bests = made
        ? madeExtremeStep(scope, made, greatest ? 1 : -1)
        : bestElementsStep(scope, sortColumns(scope, order, owner), greatest, 1, owner);
      const step = reshaped(bests, ([best]) => ({ seen: 1, position: best === undefined ? -1 : 0, best }));
      // A date can be changed, so a result that is one is no figure to keep.
      return Object.assign(step, { bests, clear: values?.dates ? undefined : step.clear });
    };
    const fold = mappedFold(selector, `the selector of ${owner}`, {
      ...extreme,
      conflicts,
      compile,
    });
    const windows: Windows = { method: 'extreme', input: { selector, family: undefined, owner }, greatest };
    return define(
      owner,
      [selector],
      Object.assign(fold, { windows }),
      ({ best }) => best as never,
      undefined,
      (step, { ids, room }) => {
        const { bests } = (step as Relay<Extreme>).inner as ValueStep;
        const { parts } = bests as { parts?: Bounds };
        if (parts && ids.length >= FEW_GROUPS && !parts.values.big && !parts.values.dates && parts.takesLattices)
          return atOnce(() => boundsInBulk(parts, ids, greatest, room) as ArrayLike<never>);
        return atOnce(() => listBy(ids.length, (i) => bests.container(ids[i] as number)[0] as never));
      },
      true,
    );
  };
}

/** The least value in natural order, which dates and strings have too; `undefined` for none. Missing values are skipped. */
export const minimum: ExtremeValueFactory = extremeValue('minimum', false);

/** The greatest value in natural order, where NaN is above every number; `undefined` for none. Missing values are skipped. */
export const maximum: ExtremeValueFactory = extremeValue('maximum', true);
