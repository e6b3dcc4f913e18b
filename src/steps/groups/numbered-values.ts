import { dictionaryOf } from '../../operands/column-operand.js';
import type { EntrySource, NumberedValues } from '../../operands/mapped-entries.js';
import type { Operand } from '../../operands/operand.js';
import { fork } from '../step.js';
import { GroupStep } from './group-step.js';

/** Past this many different values, they are numbered anew. */
const MOST_VALUES = 2 ** 19;

/** Numbers the different values of an operand, or the different lists of the values of several, as if each were a group. */
export function numberedValuesOf(given: Operand | readonly Operand[]): EntrySource {
  const operands = [given].flat();
  const { work } = operands[0] as Operand;
  for (const operand of operands) dictionaryOf(operand);
  const groups = new GroupStep({ work, grouped: false }, operands, fork([]), true);
  const numbering = (): NumberedValues => ({
    get size() {
      return groups.size;
    },
    valueAt: (id) => (Array.isArray(given) ? given.map((_, i) => groups.keyOf(id, i)) : groups.keyOf(id, 0)),
  });
  let values = numbering();
  return {
    work,
    codesOf(rows) {
      if (groups.size > MOST_VALUES) {
        groups.clear();
        values = numbering();
      }
      return rows.count === 0 ? 0 : groups.idsOf(rows);
    },
    current: () => values,
  };
}
