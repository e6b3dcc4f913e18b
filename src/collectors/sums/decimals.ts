import { requireCount } from '../../core/arguments.js';
import type { AnyCollector, Collector } from '../../core/collector.js';
import { MAX_SCALE } from '../../core/digits.js';
import { Decimal, divideHalfUp, rescaled } from '../../exact/decimal.js';
import { addNumber, type CountedSum, emptyCountedSum, mergeCountedSums } from '../../exact/exact-sum.js';
import type { Expression } from '../../expressions/expression.js';
import { type ExactFormula, exactFormulaOf, inputsOf, unitsOfFormula } from '../../expressions/operations/exactly.js';
import { requiringKeys } from '../../expressions/operations/lookup.js';
import { expressionOf, fieldNamedBy } from '../../expressions/plan.js';
import { define, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { namedValueOf } from '../../selectors/named-values.js';
import type { AnySelector, Identity, Selector } from '../../selectors/selector.js';
import { countedSumCodec, longSum } from './counted-sum.js';
import { decimalStep } from './decimal-step.js';
import { type Amount, unitsAt } from './decimal-units.js';
import { defineTotal, ofLongSum } from './sum-fold.js';

/** The formula that computes an amount without rounding, unless it only reads a value or has a part that must round. */
function exactFormulaIn(amount: Expression, owner: string): ExactFormula | undefined {
  try {
    const formula = amount.kind === 'operation' ? exactFormulaOf(amount, owner) : undefined;
    return formula?.kind === 'value' && !formula.keepsNoise ? undefined : formula;
  } catch {
    return undefined;
  }
}

/** Sums and counts amounts, each rounded to `scale` places, in units of the last. */
function decimalFold(selector: AnySelector, scale: number, owner: string): Fold<CountedSum> {
  const amount = requiringKeys(expressionOf(selector, `the selector of ${owner}`), owner);
  requireCount(scale, `the scale of ${owner}`, 0, MAX_SCALE);
  const [unitsOf, name, formula] = [
    unitsAt(scale, selector, owner),
    fieldNamedBy(selector),
    exactFormulaIn(amount, owner),
  ];
  return {
    supplier: emptyCountedSum,
    accumulator(total, element) {
      const digits = name === undefined ? undefined : namedValueOf(element, name)?.digits;
      const units = formula
        ? unitsOfFormula(formula, inputsOf(element), scale)
        : digits
          ? rescaled(digits, scale)
          : unitsOf(amount.read(element));
      if (units === undefined) return;
      total.count++;
      addNumber(total, units);
    },
    combiner: mergeCountedSums,
    usage: using({ inputs: [selector] }),
    codec: countedSumCodec('Long'),
    compile: (scope) => decimalStep(scope, { amount, formula, scale, owner }),
  };
}

/** The exact sum of amounts that are each rounded to `scale` places, a half away from zero; 0 for none. */
export function summingDecimal<T>(selector: Selector<T, Amount>, scale: number): Collector<T, unknown, Decimal>;
/** The same for the elements themselves, or for any selector. */
export function summingDecimal<T>(
  selector: Selector<T, Amount> | Identity,
  scale: number,
): Collector<T, unknown, Decimal>;
export function summingDecimal(selector: AnySelector, scale: number): AnyCollector<Decimal> {
  const name = 'summingDecimal';
  return defineTotal(
    name,
    [selector, scale],
    decimalFold(selector, scale, name),
    ofLongSum((sum) => new Decimal(sum, scale)),
  );
}

/** That sum over the count, rounded the same way; `undefined` for no values. */
export function averagingDecimal<T>(
  selector: Selector<T, Amount>,
  scale: number,
): Collector<T, unknown, Decimal | undefined>;
/** The same for the elements themselves, or for any selector. */
export function averagingDecimal<T>(
  selector: Selector<T, Amount> | Identity,
  scale: number,
): Collector<T, unknown, Decimal | undefined>;
export function averagingDecimal(selector: AnySelector, scale: number): AnyCollector<Decimal | undefined> {
  const name = 'averagingDecimal';
  return define(name, [selector, scale], decimalFold(selector, scale, name), (total) =>
    total.count === 0 ? undefined : new Decimal(divideHalfUp(longSum(total), BigInt(total.count)), scale),
  );
}
