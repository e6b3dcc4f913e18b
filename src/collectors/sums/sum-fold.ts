import { type Family, numberReader } from '../../selectors/family.js';
import { fieldsOf } from '../../core/plan.js';
import type { AnySelector } from '../../selectors/selector.js';
import type { Fold } from '../../engine/definition.js';
import type { Operand } from '../../engine/operands/operand.js';
import type { Scope } from '../../engine/operands/scope.js';
import { feeding, type Step } from '../../engine/step.js';
import { addNumber } from '../../exact/exact-sum.js';
import { emptyTotal, mergeTotals, type Total, totalCodec } from './counted-sum.js';
import { totalsIn } from './ungrouped-sum.js';

/** The step that sums and counts the values of `operand` that are present. */
export function sumStep(scope: Scope, operand: Operand): Step<Total> {
  const totals = totalsIn(scope, operand.bytes);
  return feeding(totals, (rows) => {
    const kept = rows.having(operand);
    totals.add(kept, operand.lane, kept.vector(operand).address);
  });
}

/** Sums and counts the numbers that `owner` takes. */
export function sumFold(selector: AnySelector, family: Family, owner: string): Fold<Total> {
  const read = numberReader(selector, family, owner);
  return {
    supplier: emptyTotal,
    accumulator(total, element) {
      const value = read(element);
      if (value === undefined) return;
      total.count++;
      addNumber(total, value);
    },
    combiner: mergeTotals,
    fields: fieldsOf(selector),
    codec: totalCodec(family),
    compile: (scope) => sumStep(scope, scope.numbers(selector, family, owner)),
  };
}
