// Where each thread fills a dictionary of its own, a saved state takes along the entries that it uses, and no others.

import { inBatches, type Routine } from '../core/routine.js';
import type { Entries } from '../text/dictionary.js';
import type { Operand } from './operand.js';
import { type CodePlaces, packCodes, renumberCodes, textListOf } from './text-lists.js';

/** Makes the function that renumbers an operand's codes in a saved state, and gives their entries; none for codes that all threads share. */
export function entrySaver(operand: Operand): (places: () => readonly CodePlaces[]) => Entries | undefined {
  const { dictionary, work } = operand;
  if (!dictionary?.isLocal) return () => undefined;
  const list = textListOf(operand);
  return (places) => {
    const used = renumberCodes(places(), dictionary.size);
    return dictionary.isEncoded
      ? packCodes(list(), used, work.transfers)
      : Array.from(used, (code) => dictionary.valueAt(code));
  };
}

function recode({ words, first, stride }: CodePlaces, ourCodes: Int32Array): void {
  for (let i = first; i < words.length; i += stride) words[i] = ourCodes[words[i] as number] as number;
}

/** Turns the codes in another thread's state into ours. */
export function* adoptEntries({ dictionary }: Operand, entries: Entries, places: readonly CodePlaces[]): Routine<void> {
  const count = 'bytes' in entries ? entries.offsets.length - 1 : entries.length;
  const ourCodes = new Int32Array(count + 1);
  yield* inBatches(count, (first, end) => dictionary?.adopt(entries, first, end, ourCodes.subarray(first + 1)));
  for (const each of places) yield recode(each, ourCodes);
}
