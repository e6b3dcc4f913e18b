import { Fallback } from '../../core/fallback.js';
import { Lane } from '../../memory/storage.js';
import { calculated, coerced } from '../../operands/arithmetic.js';
import { NotComputable } from '../../operands/condition.js';
import { presence } from '../../operands/connectives.js';
import { constantOperand } from '../../operands/constants.js';
import { asDoubles, required } from '../../operands/conversions.js';
import type { Operand } from '../../operands/operand.js';
import { boundAt, boundsOf, hasNaN, MAX, MIN } from '../../runtime/tile-report.js';
import type { Operation, Two } from '../expression.js';

/** How a user's comparator compares the values of one key, besides by `<` and `>`. */
export interface KeyUse {
  isSubtracted: boolean;
  isEquated: boolean;
}

/** The same doubles with 0 for -0. Rows among which one is NaN or infinite are left to the four functions. */
function finiteAndUnsigned(doubles: Operand): Operand {
  const unsigned = calculated('plus', [doubles, constantOperand(doubles.work, 0)]);
  doubles.work.facts.hasChecks = true;
  return doubles.derive('finite and unsigned', doubles, (rows) => {
    const [{ machine, count }, { address }] = [rows, rows.vector(doubles)];
    if (count === 0) return address;
    const report = boundsOf(machine, Lane.F64, address, count);
    const [least, greatest] = [MIN, MAX].map((bound) => boundAt(machine, Lane.F64, report + bound)) as [number, number];
    if (hasNaN(machine, report) || least === -Infinity || greatest === Infinity)
      throw new Fallback('A comparator meets a number that is not finite.');
    return least > 0 || greatest < 0 ? address : rows.vector(unsigned).address;
  });
}

/**
 * Values whose natural order is the one that a comparator gives to its operand. Where the comparator would be inconsistent,
 * as for NaN, the result depends on the sort that calls it, so the kernels leave the job to that.
 */
export const SORT_KEY: Operation<Two> = {
  name: 'a key of a comparator',
  spellings: [{ text: 'sort key' }],
  reader([{ read }, use]) {
    const { isSubtracted } = use.read(undefined) as KeyUse;
    return (element) => (isSubtracted ? Number(read(element)) : read(element));
  },
  value(compiler, [key, use]) {
    const { isSubtracted, isEquated } = use.read(undefined) as KeyUse;
    const values = compiler.value(key);
    const { work, dictionary, big, dates } = values;
    // A key that only breaks ties may fail for a row of which the comparator never asks it.
    work.facts.mayRefuse = true;
    if (dictionary ? isSubtracted || dictionary.holds !== 'string' : (big && isSubtracted) || (dates && isEquated))
      throw new NotComputable('compares values that are neither numbers nor strings');
    if (dictionary) return required(values, presence(values).mask);
    if (big) return required(values);
    // To === a null is no 0, and a missing element is no number to the collectors that pick one.
    const numbers = coerced(
      isEquated || key.kind === 'element' ? required(values) : values,
      compiler.missingKind(key),
      true,
    );
    return numbers.range?.isWhole && !numbers.range.hasMinusZero ? numbers : finiteAndUnsigned(asDoubles(numbers));
  },
};
