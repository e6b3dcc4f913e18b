import { requireNumber } from '../../core/arguments.js';
import { binned } from '../../operands/conversions.js';
import { BinEdges } from '../../selectors/bin-edges.js';
import type { Numeric, Selector } from '../../selectors/selector.js';
import { applying, instantOrNumberReader, type One, type Operation } from '../expression.js';
import { expressionOf, planned } from '../plan.js';

/** A classifier that gives the lower edge of a value's bin, and `null` for a missing value. A date counts as its milliseconds. */
export function binning<T>(
  selector: Selector<T, Numeric | Date>,
  width: number,
  origin = 0,
): (element: T) => number | null {
  const name = 'binning';
  const operand = expressionOf(selector, `the selector of ${name}`);
  requireNumber(width, 'the width of binning', 'a finite number above 0', (value) => value > 0 && value < Infinity);
  requireNumber(origin, 'the origin of binning', 'a finite number', Number.isFinite);
  const edges = new BinEdges(width, origin);
  const read = instantOrNumberReader(operand, 'Double', name);
  const operation: Operation<One> = {
    name,
    reader: () => (element) => {
      const value = read(element) as number | undefined;
      return value === undefined ? null : edges.below(value);
    },
    value: (compiler) => binned(compiler.numbers(operand, 'Double', name, true), edges),
    restore: (saved) => (typeof saved === 'number' ? edges.restored(saved) : saved),
  };
  return planned(name, [selector, width, origin], applying(operation, [operand]));
}
