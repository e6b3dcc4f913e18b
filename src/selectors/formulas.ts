import { wrongType } from '../core/arguments.js';
import { isAbsent } from '../core/missing.js';
import { optionalFieldsOf, withPlan } from '../core/plan.js';
import { readerOf, type Selector } from './selector.js';

/** Gives `value` for every element. A string needs it, as it would otherwise name a field. */
export function constant<const V>(value: V): (element: unknown) => V {
  return withPlan(() => value, 'constant', [value], []);
}

/** The first of some operands that is not missing. A field that the source lacks is missing. */
export function coalesce<T>(...operands: (Selector<T> | number)[]): (element: T) => unknown {
  if (operands.length === 0) throw wrongType('the operands of coalesce', 'at least one selector', undefined);
  const readers = operands.map((operand) =>
    typeof operand === 'number' ? () => operand : readerOf(operand, 'an operand of coalesce'),
  );
  const first = (element: T): unknown => {
    for (const read of readers) {
      const value = read(element);
      if (!isAbsent(value)) return value;
    }
    return null;
  };
  return withPlan(first, 'coalesce', operands, optionalFieldsOf(...operands));
}
