// What the kernels find in strings that are still bytes, where making JavaScript's would take twenty times as long.

import { ByteDictionary } from '../text/byte-dictionary.js';
import type { Dictionary } from '../text/dictionary.js';
import { GAP, packText } from '../text/packed-text.js';
import type { TextList } from '../text/text-list.js';
import { strictTextOf } from '../text/utf8.js';
import { TILE } from '../wasm/machine.js';
import { dictionaryOf } from './column-operand.js';
import type { EntryKernel } from './mapped-entries.js';
import type { Operand } from './operand.js';
import { textListOf } from './text-lists.js';

/** The searches, numbered as in assembly/operands/text-search.ts. */
const SEARCHES = { length: 0, equals: 1, startsWith: 2, endsWith: 3, includes: 4 } as const;

/** One of those. */
export type Search = keyof typeof SEARCHES;

/** Whether the kernels have a search of this name. */
export const isSearch = (name: string): name is Search => name in SEARCHES;

/** A kernel for the entries of `operand` that does nothing unless they are plain bytes. */
export function onBytes(
  operand: Operand,
  kernel: (list: TextList, ...rest: Parameters<EntryKernel>) => void,
): EntryKernel {
  const [dictionary, list] = [dictionaryOf(operand, false), textListOf(operand)];
  return (...args) => {
    if (dictionary().isEncoded && list().isPlain) operand.work.machine.withScratch(() => kernel(list(), ...args));
  };
}

/** The same for a kernel that takes a byte for a character. */
export function onAsciiBytes(operand: Operand, kernel: Parameters<typeof onBytes>[1]): EntryKernel {
  return onBytes(operand, (list, first, ...rest) => {
    const known = list.machine.u32[list.offsets / 4 + first] as number;
    if (list.machine.kernels.isAscii(list.bytes + known, list.used - known)) kernel(list, first, ...rest);
  });
}

/** The kernel that finds each string's length, or whether it has some part; `undefined` for a part that the kernels do not take. */
export function textSearch(operand: Operand, search: Search, part: unknown): EntryKernel | undefined {
  const isPlain = typeof part === 'string' && part !== '' && part.length <= TILE && packText([part]).isPlain;
  if (search !== 'length' && !isPlain) return undefined;
  const sought = new TextEncoder().encode(isPlain ? part : '');
  return onBytes(operand, ({ machine, bytes, offsets, size }, first, words) =>
    machine.kernels.searchTexts(
      SEARCHES[search],
      bytes,
      offsets,
      first,
      size,
      machine.stage(sought),
      sought.length,
      words,
    ),
  );
}

/** The kernel for `slice`, where the strings are ASCII, so that a position in one is an offset among its bytes. */
export function textSlicing(operand: Operand, from: number, to: number): EntryKernel {
  const { work } = operand;
  let parts: { readonly of: Dictionary; readonly codes: ByteDictionary } | undefined;
  work.onFree(() => parts?.codes.clear());
  const within = (position: number, length: number): number =>
    position < 0 ? Math.max(0, length + position) : Math.min(length, position);
  return onAsciiBytes(operand, (list, first, words, results) => {
    const { machine } = list;
    if (parts?.of !== results()) {
      parts?.codes.clear();
      const codeOf = (...text: [Uint8Array, number, number]): number => results().codeOf(strictTextOf(...text));
      parts = { of: results(), codes: new ByteDictionary(machine, codeOf) };
    }
    const [starts, ends] = [machine.scratch(4 * TILE), machine.scratch(4 * TILE)];
    for (let code = first; code < list.size; code += TILE) {
      const [{ u32 }, offsets, count] = [machine, list.offsets / 4 + code, Math.min(TILE, list.size - code)];
      for (let i = 0; i < count; i++) {
        const start = u32[offsets + i] as number;
        const length = (u32[offsets + i + 1] as number) - start - GAP;
        u32[starts / 4 + i] = start + within(from, length);
        u32[ends / 4 + i] = start + Math.max(within(from, length), within(to, length));
      }
      parts.codes.encode({ base: list.bytes, starts, ends, present: 0 }, 0, count, words + 4 * code);
    }
  });
}
