import { Lane } from '../../columns/storage.js';
import type { Fold } from '../../engine/definition.js';
import type { Scope } from '../../engine/scope.js';
import { feeding, type Step } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import { addNumber } from '../../exact/exact-sum.js';
import type { Operand } from '../../operands/operand.js';
import { type Family, numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { type CountedSum, countedSumCodec, emptyCountedSum, mergeCountedSums } from './counted-sum.js';
import type { GroupSums, SumAccumulator } from './sum-accumulator.js';
import { groupSums } from './sum-accumulator.js';
import { UngroupedSum } from './ungrouped-sum.js';

/** Sums for the groups of `scope`, of values of this many bytes. */
export function sumsIn({ work, grouped }: Scope, bytes = 8): SumAccumulator {
  return grouped ? (groupSums.get(work) as GroupSums).accumulatorFor(work) : new UngroupedSum(work, bytes);
}

/** The step that sums and counts the values of `operand` that are present. */
export function sumStep(scope: Scope, operand: Operand): Step<CountedSum> {
  const totals = sumsIn(scope, operand.bytes);
  const step = feeding(totals, (rows) => {
    const vector = rows.vector(operand);
    if (vector.present !== 0 && operand.lane === Lane.F64 && totals instanceof UngroupedSum)
      return totals.addWithGaps(rows, vector);
    const kept = rows.having(operand);
    totals.add(kept, operand.lane, kept.vector(operand).address);
  });
  return { ...step, name: scope.grouped ? `sum ${operand.id}` : undefined };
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
