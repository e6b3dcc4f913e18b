import type { Expression, FieldUse } from '../expression.js';
import { functionsAmong } from '../field-use.js';

/** The fields that a formula compares with a number by `===` or `!==`. */
function strictlyCompared(formula: Expression): string[] {
  if (formula.kind !== 'operation') return [];
  const { operation, operands } = formula;
  const isStrict =
    operation.name === '===' && operands.some((part) => part.kind === 'constant' && typeof part.value === 'number');
  return operands.flatMap((part) => (isStrict && part.kind === 'field' ? part.name : strictlyCompared(part)));
}

/** What to say where a function compares a field of bigints strictly with a number. `holds` gives the verb for such a field. */
export function bigintDoubts(fields: readonly FieldUse[], holds: (name: string) => string | false | undefined): string {
  const names = functionsAmong(fields).flatMap(({ formula }) => strictlyCompared(formula as Expression));
  const name = names.find(holds);
  return name === undefined
    ? ''
    : `'${name}' ${holds(name)} bigints, which are never === a number. Give plain: true to readParquet, or compare with a bigint.`;
}
