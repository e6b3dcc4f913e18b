import { seenAs } from '../../operands/conversions.js';
import { type JavaFamily, type NumberReader, numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { applying, type One, type Operation } from '../expression.js';
import { expressionOf, planned } from '../plan.js';

/** The selector behind `mapToInt` and its kin: a checked value in the family's own type. */
export function converting(selector: AnySelector, family: JavaFamily): NumberReader {
  const name = `mapTo${family}`;
  const read = numberReader(selector, family, name);
  const readLong: NumberReader = (element) => {
    const value = read(element);
    return value === undefined ? value : BigInt(value);
  };
  const operation: Operation<One> = {
    name,
    givesNumbers: true,
    gives: family === 'Long' ? 'bigint' : 'number',
    reader: () => (family === 'Long' ? readLong : read),
    value: (compiler, [operand]) => seenAs(compiler.numbers(operand, family, name), family === 'Long'),
    missingKind: () => 'undefined',
  };
  return planned('converting', [selector, family], applying(operation, [expressionOf(selector)]));
}
