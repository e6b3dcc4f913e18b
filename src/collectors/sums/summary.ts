import { corrupt } from '../../core/bytes.js';
import { anyValue } from '../../core/codec.js';
import { compareNumbers, isNumeric } from '../../core/order.js';
import type { Fold } from '../../engine/definition.js';
import type { Extremes } from '../../engine/groups/group-bounds.js';
import type { Scope } from '../../engine/scope.js';
import { feeding, fork, reshaped, type Step, UngroupedStep } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import { addNumber } from '../../exact/exact-sum.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../operands/rows.js';
import type { Bounds } from '../../operands/tile-report.js';
import { boundAt, boundsOf, hasNaN, MAX, MIN } from '../../operands/tile-report.js';
import { type Family, numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { type CountedSum, countedSumCodec, emptyCountedSum, mergeCountedSums } from './counted-sum.js';
import type { GroupSums } from './sum-accumulator.js';
import { groupSums } from './sum-accumulator.js';
import { sumStep } from './sum-fold.js';
import { UngroupedSum } from './ungrouped-sum.js';

/** A count, an exact sum, and the bounds. */
export interface Summary extends Bounds {
  readonly total: CountedSum;
}

/** The summary of nothing. */
export function emptySummary(): Summary {
  return { total: emptyCountedSum(), min: Infinity, max: -Infinity };
}

function widen(bounds: Bounds, min: number | bigint, max: number | bigint): void {
  if (typeof min === 'number' && typeof bounds.min === 'number') bounds.min = Math.min(bounds.min, min);
  else if (Number.isNaN(min) || (!Number.isNaN(bounds.min) && compareNumbers(min, bounds.min) < 0)) bounds.min = min;
  if (typeof max === 'number' && typeof bounds.max === 'number') bounds.max = Math.max(bounds.max, max);
  else if (compareNumbers(max, bounds.max) > 0) bounds.max = max;
}

function mergeBounds(left: Bounds, right: Bounds): Bounds {
  widen(left, right.min, right.max);
  return left;
}

/** Adds one value. */
export function addToSummary(summary: Summary, value: number | bigint): void {
  summary.total.count++;
  addNumber(summary.total, value);
  if (!(value > summary.min && value < summary.max)) widen(summary, value, value);
}

/** Adds `right` to `left`. */
export function mergeSummaries(left: Summary, right: Summary): Summary {
  mergeCountedSums(left.total, right.total);
  mergeBounds(left, right);
  return left;
}

/** Without groups, one pass over a tile gives the sum and the bounds. */
function wholeStep({ work }: Scope, operand: Operand): Step<Summary> {
  const { lane } = operand;
  const total = new UngroupedSum(work, operand.bytes);
  const foldRows = (bounds: Bounds, rows: Rows): void => {
    const kept = rows.having(operand);
    const { machine, count } = kept;
    if (count === 0) return;
    const { address } = kept.vector(operand);
    const report = total.add(kept, lane, address, bounds) || boundsOf(machine, lane, address, count);
    if (hasNaN(machine, report)) widen(bounds, NaN, NaN);
    else widen(bounds, boundAt(machine, lane, report + MIN), boundAt(machine, lane, report + MAX));
  };
  const both = fork([
    feeding(total, () => {}),
    new UngroupedStep<Bounds>({ min: Infinity, max: -Infinity }, foldRows, mergeBounds, true),
  ]);
  return reshaped(both, ([sum, { min, max }]) => ({ total: sum, min, max }));
}

/** The summary of a group, from its total and its extremes. */
export function summaryFrom(total: CountedSum, extremes: Extremes | undefined): Summary {
  return extremes ? { total, min: extremes[Number.isNaN(extremes[1]) ? 1 : 0], max: extremes[1] } : emptySummary();
}

function groupStep(scope: Scope, operand: Operand): Step<Summary> {
  const bounds = (groupSums.get(scope.work) as GroupSums).boundsOf(operand);
  return reshaped(fork([sumStep(scope, operand), bounds]), (parts) => summaryFrom(...parts));
}

/** Counts, sums and bounds the numbers that `owner` takes. */
export function summaryFold(selector: AnySelector, family: Family, owner: string): Fold<Summary> {
  const read = numberReader(selector, family, owner);
  const totals = countedSumCodec(family);
  /** One form for a bound, whichever lane or element it came from. */
  const canonical = (bound: number | bigint): number | bigint => (family === 'Long' ? BigInt(bound) : Number(bound));
  return {
    supplier: emptySummary,
    accumulator(summary, element) {
      const value = read(element);
      if (value !== undefined) addToSummary(summary, value);
    },
    combiner: mergeSummaries,
    usage: using({ inputs: [selector] }),
    codec: {
      write(out, { total, min, max }) {
        totals.write(out, total);
        if (total.count > 0) for (const bound of [min, max]) anyValue.write(out, canonical(bound));
      },
      read(input) {
        const total = totals.read(input);
        const [min, max] = total.count > 0 ? [anyValue.read(input), anyValue.read(input)] : [Infinity, -Infinity];
        const fits =
          isNumeric(min) &&
          isNumeric(max) &&
          (total.count === 0 || [min, max].every((bound) => (typeof bound === 'bigint') === (family === 'Long')));
        if (!fits) throw corrupt('a bound is of the wrong type');
        return { total, min, max };
      },
    },
    compile(scope) {
      const operand = scope.numbers(selector, family, owner);
      return (scope.grouped ? groupStep : wholeStep)(scope, operand);
    },
  };
}
