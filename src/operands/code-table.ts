import { Slots } from '../runtime/slots.js';
import type { Dictionary } from '../text/dictionary.js';
import { dictionaryOf } from './column-operand.js';
import type { Operand } from './operand.js';

/**
 * A function that gives the address of a table with what `compute` makes of each entry of a dictionary,
 * in 1, 4 or 8 bytes. Call it after the rows' codes are read, as that may add entries. It starts anew when what `basis` gives does.
 */
export function codeTable(
  operand: Operand,
  bytes: 1 | 4 | 8,
  compute: (value: unknown) => number | bigint,
  basis?: () => unknown,
): () => number {
  const { work } = operand;
  const current = dictionaryOf(operand);
  const table = new Slots(work, bytes);
  let tabled: Dictionary | undefined;
  let tabledFor: unknown;
  return () => {
    const entries = current();
    if (entries !== tabled || basis?.() !== tabledFor) table.clear();
    [tabled, tabledFor] = [entries, basis?.()];
    const known = table.size;
    const address = table.reserve(entries.size);
    for (let code = known; code < entries.size; code++) {
      const item = compute(entries.valueAt(code));
      const { u8, u32, i64 } = work.machine;
      (bytes === 1 ? u8 : bytes === 4 ? u32 : i64)[address / bytes + code] = item;
    }
    return address;
  };
}
