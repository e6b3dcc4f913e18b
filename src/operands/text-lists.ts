import type { Dictionary } from '../text/dictionary.js';
import type { PackedText } from '../text/packed-text.js';
import { TextList } from '../text/text-list.js';
import { TILE } from '../wasm/machine.js';
import { dictionaryOf } from './column-operand.js';
import type { Operand } from './operand.js';

/** A function that gives the entries of an operand's dictionary in the job's memory. Call it after the rows' codes are read. */
export function textListOf(operand: Operand): () => TextList {
  const { work } = operand;
  return work.once(`text list ${operand.id}`, () => {
    const current = dictionaryOf(operand, false);
    let copy: { readonly of: Dictionary; readonly list: TextList } | undefined;
    work.onFree(() => copy?.list.free());
    return () => {
      const dictionary = current();
      const own = dictionary.listOn(work.machine);
      if (own !== undefined) return own;
      if (copy?.of !== dictionary) {
        copy?.list.free();
        copy = { of: dictionary, list: new TextList(work.machine) };
      }
      if (copy.list.size < dictionary.size) copy.list.append(dictionary.pack(copy.list.size));
      return copy.list;
    };
  });
}

/** Some codes in a state: every `stride`th word, from word `first` on. */
export interface CodePlaces {
  readonly words: Int32Array;
  readonly first: number;
  readonly stride: number;
}

/** The places of some codes among saved bytes. */
export function placesIn({ buffer, byteOffset, byteLength }: ArrayBufferView, first = 0, stride = 1): CodePlaces {
  return { words: new Int32Array(buffer, byteOffset, byteLength / 4), first, stride };
}

/** Renumbers some codes below `size` from 1, in order of first encounter, and gives the old code for each new one from 1. */
export function renumberCodes(places: readonly CodePlaces[], size: number): Int32Array {
  const renumbered = new Int32Array(size);
  const used = new Int32Array(
    Math.min(
      size,
      places.reduce((count, { words }) => count + words.length, 0),
    ),
  );
  let count = 0;
  for (const { words, first, stride } of places)
    for (let i = first; i < words.length; i += stride) {
      const code = words[i] as number;
      if (code !== 0 && renumbered[code] === 0) {
        used[count++] = code;
        renumbered[code] = count;
      }
      words[i] = renumbered[code] as number;
    }
  return used.subarray(0, count);
}

/** A new list of the entries that some codes name. */
export function listOfCodes(source: TextList, codes: Int32Array): TextList {
  const { machine } = source;
  const list = new TextList(machine);
  try {
    for (let first = 0; first < codes.length; first += TILE)
      machine.withScratch(() => {
        const staged = machine.stage(codes.subarray(first, first + TILE));
        list.appendFrom(source, staged, Math.min(TILE, codes.length - first), staged);
      });
  } catch (error) {
    list.free();
    throw error;
  }
  return list;
}

/** The entries that some codes name, packed for another thread. Their buffers are added to `transfers`. */
export function packCodes(source: TextList, codes: Int32Array, transfers: ArrayBuffer[] = []): PackedText {
  let isWhole = codes.length === source.size - 1;
  for (let i = 0; isWhole && i < codes.length; i++) isWhole = codes[i] === i + 1;
  const list = isWhole ? source : listOfCodes(source, codes);
  const packed = list.pack();
  if (!isWhole) list.free();
  transfers.push(packed.bytes.buffer as ArrayBuffer, packed.offsets.buffer as ArrayBuffer);
  return packed;
}
