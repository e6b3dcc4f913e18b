import type { Routine } from '../../core/routine.js';
import type { TypedArray } from '../../memory/storage.js';
import type { Finishing } from '../../runtime/finishing-tasks.js';
import { type Machine, TILE } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { doublesAt, startSifting } from './sift.js';

/** Each bracket costs a pass over the values, so with more than this many the radix selection is quicker. */
const MAX_BRACKETS = 12;
/** A bracket reaches this many standard deviations to each side of where its ranks should be in the sample. */
const REACH = 4.5;
/** So many values are sifted by one thread at once. */
const SIFTED_VALUES = 64 * TILE;

/** What `selectByKernels` gives where another way must be taken. */
export const UNSETTLED: unique symbol = Symbol('unsettled');

/** The values of some ranks, which ascend, among at most a tile of values; `undefined` if one is NaN. */
function selectInTile(
  machine: Machine,
  parts: readonly TypedArray[],
  size: number,
  ranks: readonly number[],
): number[] | undefined {
  const { kernels } = machine;
  return machine.withScratch(() => {
    const values = machine.scratch(8 * size);
    let end = values;
    for (const part of parts) {
      // A group's values come in many short parts, for which a call of a kernel is dear.
      if (typeof part[0] === 'number') machine.f64.set(part as Float64Array, end / 8);
      else machine.withScratch(() => kernels.copyBytes(end, doublesAt(machine, part, 0, part.length), 8 * part.length));
      end += 8 * part.length;
    }
    if (kernels.findNaN(values, size) < size) return undefined;
    // Taking the middle rank first halves the work for those on each side.
    const place = (first: number, last: number, start: number, past: number): void => {
      if (first > last) return;
      const middle = (first + last) >> 1;
      const rank = ranks[middle] as number;
      statisticsKernels(machine).placeRank(values + 8 * start, past - start, rank - start, Math.random() * 2 ** 32);
      place(first, middle - 1, start, rank);
      place(middle + 1, last, rank + 1, past);
    };
    place(0, ranks.length - 1, 0, size);
    return ranks.map((rank) => machine.f64[values / 8 + rank] as number);
  });
}

/** One value at random from each of `drawn` equal stretches. */
function sampleOf(parts: readonly TypedArray[], size: number, drawn: number): Float64Array {
  const sample = new Float64Array(drawn);
  for (let i = 0; i < drawn; i++) sample[i] = Math.min(size - 1, Math.floor(((i + Math.random()) * size) / drawn));
  // With the rows drawn beforehand, this loop is short enough for many of its cache misses to overlap.
  let [i, start] = [0, 0];
  for (const part of parts) {
    const end = start + part.length;
    for (; i < drawn && (sample[i] as number) < end; i++) sample[i] = Number(part[(sample[i] as number) - start]);
    start = end;
  }
  return sample;
}

/** Some of the wanted ranks, and the ranks in the sample between whose values they are nearly sure to lie. */
interface Bracket {
  readonly ranks: number[];
  readonly from: number;
  to: number;
}

function bracketsOf(ranks: readonly number[], size: number, drawn: number): Bracket[] {
  const brackets: Bracket[] = [];
  for (const rank of ranks) {
    const share = rank / size;
    const reach = REACH * (Math.sqrt(drawn * share * (1 - share)) + 2);
    const [from, to] = [Math.floor(drawn * share - reach), Math.ceil(drawn * share + reach)];
    const last = brackets.at(-1);
    if (last === undefined || to - last.from > 3 * reach) brackets.push({ ranks: [rank], from, to });
    else Object.assign(last, { to }).ranks.push(rank);
  }
  return brackets;
}

/** One pass counts the values below a bracket and gathers the few within it, among which the search goes on. */
function* selectBetween(
  finishing: Finishing,
  parts: readonly TypedArray[],
  { ranks, from, to }: Bracket,
  sample: Float64Array,
): Routine<number[] | undefined | typeof UNSETTLED> {
  const ends = selectInTile(finishing.machine, [sample], sample.length, [
    Math.max(0, from),
    Math.min(sample.length - 1, to),
  ]);
  if (ends === undefined) return undefined;
  const [low, high] = [from < 0 ? -Infinity : ends[0], to < sample.length ? ends[1] : Infinity] as [number, number];
  const sifting = parts.flatMap((part) =>
    Array.from({ length: Math.ceil(part.length / SIFTED_VALUES) }, (_, piece) =>
      startSifting(finishing, part.subarray(piece * SIFTED_VALUES, (piece + 1) * SIFTED_VALUES), low, high),
    ),
  );
  const within: Float64Array[] = [];
  let [below, atLow, atHigh] = [0, 0, 0];
  for (const piece of sifting) {
    const sifted = yield* piece;
    below += sifted.below;
    atLow += sifted.atLow;
    atHigh += sifted.atHigh;
    if (sifted.within.length > 0) within.push(sifted.within);
  }
  const kept = within.reduce((sum, { length }) => sum + length, 0);

  const places = ranks.map((rank) => rank - below - atLow);
  if (places.some((place) => place < -atLow || place >= kept + atHigh)) return UNSETTLED;
  const inner = places.filter((place) => place >= 0 && place < kept);
  // With no rank among them, they are still searched, as any NaN is there.
  const found = kept === 0 ? [] : yield* selectByKernels(finishing, within, kept, inner[0] === undefined ? [0] : inner);
  if (!Array.isArray(found)) return found;
  return places.map((place) => (place < 0 ? low : place >= kept ? high : (found[inner.indexOf(place)] as number)));
}

/**
 * The values of some ranks, which ascend; `undefined` if one is NaN. A sample tells between which two
 * values each rank lies (after Floyd and Rivest). It can mislead, but never into a wrong answer.
 */
export function* selectByKernels(
  finishing: Finishing,
  parts: readonly TypedArray[],
  size: number,
  ranks: readonly number[],
): Routine<number[] | undefined | typeof UNSETTLED> {
  if (size <= TILE) return selectInTile(finishing.machine, parts, size, ranks);
  const drawn = Math.min(TILE, Math.ceil(size ** (2 / 3) / 2));
  const brackets = bracketsOf(ranks, size, drawn);
  if (brackets.length > MAX_BRACKETS) return UNSETTLED;
  const sample = sampleOf(parts, size, drawn);
  const values: number[] = [];
  for (const bracket of brackets) {
    const found = yield* selectBetween(finishing, parts, bracket, sample);
    if (!Array.isArray(found)) return found;
    for (const value of found) values.push(value);
  }
  return values;
}
