// The loops that move values between positions. Each is a function of its own and sees one kind of array, as V8 runs a loop
// several times as slowly where it reads its arrays from a closure.

import type { TypedArray } from './storage.js';

/** Bigints move as words, which boxes none. */
function wordsOf({ buffer, byteOffset, byteLength }: TypedArray): Int32Array {
  return new Int32Array(buffer, byteOffset, byteLength / 4);
}

function scatterDoubles(from: Float64Array, places: Int32Array, to: Float64Array): void {
  for (let i = 0; i < places.length; i++) to[places[i] as number] = from[i] as number;
}

function scatterWords(from: Int32Array, places: Int32Array, to: Int32Array, width: number): void {
  for (let i = 0; i < places.length; i++)
    for (let word = 0; word < width; word++)
      to[width * (places[i] as number) + word] = from[width * i + word] as number;
}

/** Writes each value of 4 or 8 bytes at its place. */
export function scatter(from: TypedArray, places: Int32Array, to: TypedArray): void {
  if (from instanceof Float64Array) scatterDoubles(from, places, to as Float64Array);
  else scatterWords(wordsOf(from), places, wordsOf(to), from.BYTES_PER_ELEMENT / 4);
}

// A position of -1 reads the first value, which a mask then hides. A branch would stall the loads that follow it.
function gatherDoubles(from: Float64Array, positions: Int32Array, to: Float64Array): void {
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i] as number;
    to[i] = from[position & ~(position >> 31)] as number;
  }
}

function gatherLongs(from: Int32Array, positions: Int32Array, to: Int32Array): void {
  for (let i = 0; i < positions.length; i++) {
    const word = 2 * Math.max(0, positions[i] as number);
    to[2 * i] = from[word] as number;
    to[2 * i + 1] = from[word + 1] as number;
  }
}

function gatherInts(from: Int32Array, positions: Int32Array, to: Int32Array): void {
  for (let i = 0; i < positions.length; i++)
    to[i] = (positions[i] as number) < 0 ? 0 : (from[positions[i] as number] as number);
}

function gatherNarrow(from: Uint16Array, positions: Int32Array, to: Uint16Array): void {
  for (let i = 0; i < positions.length; i++) to[i] = from[Math.max(0, positions[i] as number)] as number;
}

/** Reads the values at some positions. One of 32 bits, such as a code, is zero at -1. */
export function gather(from: TypedArray, positions: Int32Array, to: TypedArray): void {
  if (from instanceof Float64Array) gatherDoubles(from, positions, to as Float64Array);
  else if (from.BYTES_PER_ELEMENT < 4) gatherNarrow(from as Uint16Array, positions, to as Uint16Array);
  else (from.BYTES_PER_ELEMENT === 4 ? gatherInts : gatherLongs)(wordsOf(from), positions, wordsOf(to));
}

/** The same for a mask, which is clear at -1. */
export function gatherMask(from: Uint8Array, positions: Int32Array, to: Uint8Array): void {
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i] as number;
    to[i] = position < 0 ? 0 : (from[position] as number);
  }
}

/** Counts the positions in each block of 2^shift, one place on. */
export function countBlocks(positions: Int32Array, shift: number, counts: Int32Array): void {
  for (let i = 0; i < positions.length; i++) (counts[(Math.max(0, positions[i] as number) >> shift) + 1] as number)++;
}

/** Writes each position at the next free place of its block in `dealt`, and that place in `places`. */
export function dealToBlocks(
  positions: Int32Array,
  shift: number,
  next: Int32Array,
  dealt: Int32Array,
  places: Int32Array,
): void {
  for (let i = 0; i < positions.length; i++) {
    const place = (next[Math.max(0, positions[i] as number) >> shift] as number)++;
    dealt[place] = positions[i] as number;
    places[i] = place;
  }
}

/** Clears a mask at the places of the values that are missing. */
export function scatterMask(from: ArrayLike<number>, places: Int32Array, to: Uint8Array): void {
  for (let i = 0; i < places.length; i++) if (from[i] === 0) to[places[i] as number] = 0;
}

/** Counts each id, one place on. */
export function countIds(ids: Int32Array, counts: Int32Array): void {
  for (let i = 0; i < ids.length; i++) (counts[(ids[i] as number) + 1] as number)++;
}

/** Replaces each id by the next free place of its group. */
export function takePlaces(ids: Int32Array, next: Int32Array): void {
  for (let i = 0; i < ids.length; i++) ids[i] = (next[ids[i] as number] as number)++;
}

/** Replaces the ids from `start`, up or down to `end`, each by the last row before it that had the same. `last` has that for each id. */
export function linkIds(ids: Int32Array, start: number, end: number, last: Int32Array): void {
  for (let row = start, step = end > start ? 1 : -1; row !== end; row += step) {
    const id = ids[row] as number;
    ids[row] = last[id] as number;
    last[id] = row;
  }
}
