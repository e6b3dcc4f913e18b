import type { Routine } from '../../core/routine.js';

/** Doubles that can be read more than once, a block at a time. A block is valid until the next. */
export type Blocks = () => Iterable<Float64Array>;

/** Puts the values of `ranks`, which ascend and lie from `start` to `end`, in their sorted places (Hoare's selection). */
function placeRanks(values: Float64Array, ranks: readonly number[], start: number, end: number, budget: number): void {
  if (ranks.length === 0 || end <= start) return;
  // Sorting what is left bounds the cost of an unlucky run of pivots.
  if (budget === 0) return void values.subarray(start, end + 1).sort();
  const [a, b, c] = [values[start], values[(start + end) >>> 1], values[end]] as [number, number, number];
  const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  let low = start;
  let high = end;
  while (low <= high) {
    while ((values[low] as number) < pivot) low++;
    while ((values[high] as number) > pivot) high--;
    if (low > high) break;
    const held = values[low] as number;
    values[low++] = values[high] as number;
    values[high--] = held;
  }
  placeRanks(
    values,
    ranks.filter((rank) => rank <= high),
    start,
    high,
    budget - 1,
  );
  placeRanks(
    values,
    ranks.filter((rank) => rank >= low),
    low,
    end,
    budget - 1,
  );
}

/** The bits of a double's rank are told apart in these steps: [word, shift, width], the high word being 1. */
const DIGITS = [
  [1, 14, 18],
  [1, 0, 14],
  [0, 16, 16],
  [0, 0, 16],
] as const;
const FIRST_SHIFT = DIGITS[0][1];
const SIGN = 1 << 31;
/** So many values in all may be gathered for selecting among them directly. */
const GATHERED = 2 ** 20;

/** The values that share some leading digits, and hold some of the wanted ranks. */
class Range {
  /** While it is too large to gather: the number of its values with each next digit, and then the ranges within it. */
  counts: Float64Array | undefined;
  children: Map<number, Range> | undefined;
  /** A flag for each digit that has a child, which is quicker to ask than the map. */
  wanted: Uint8Array | undefined;
  gathered: Float64Array | undefined;
  filled = 0;

  /** @param below How many values are less than all of its own. */
  constructor(
    readonly depth: number,
    readonly below: number,
    size: number,
    readonly ranks: number[],
    limit: number,
  ) {
    // When every digit is settled the values are all the same, and one will do.
    if (depth === DIGITS.length) this.gathered = new Float64Array(1);
    else if (size <= limit) this.gathered = new Float64Array(size);
    else this.counts = new Float64Array(1 << (DIGITS[depth]?.[2] as number));
  }

  /** Makes a range of each digit that holds a wanted rank. */
  split(limit: number): Range[] {
    const counts = this.counts as Float64Array;
    const { ranks } = this;
    const children = new Map<number, Range>();
    this.wanted = new Uint8Array(counts.length);
    for (let digit = 0, below = this.below, next = 0; next < ranks.length; below += counts[digit++] as number) {
      const first = next;
      while (next < ranks.length && (ranks[next] as number) < below + (counts[digit] as number)) next++;
      if (next === first) continue;
      children.set(digit, new Range(this.depth + 1, below, counts[digit] as number, ranks.slice(first, next), limit));
      this.wanted[digit] = 1;
    }
    this.counts = undefined;
    this.children = children;
    return [...children.values()];
  }
}

/** Hands a value below the first digit to the range that it lies in, if any still wants it. */
function descend(start: Range, value: number, low: number, high: number): void {
  for (let range: Range | undefined = start; range !== undefined; ) {
    if (range.gathered !== undefined) {
      if (range.filled < range.gathered.length) range.gathered[range.filled++] = value;
      return;
    }
    const [word, shift, width] = DIGITS[range.depth] as (typeof DIGITS)[number];
    const digit: number = ((word === 1 ? high : low) >>> shift) & ((1 << width) - 1);
    if (range.counts !== undefined) (range.counts[digit] as number)++;
    range = range.wanted?.[digit] ? range.children?.get(digit) : undefined;
  }
}

/** The first digit is the same step for all values, so it has loops of its own, on bits alone. */
function countFirstDigits(words: Int32Array, counts: Float64Array): void {
  for (let i = 1; i < words.length; i += 2) {
    const word = words[i] as number;
    (counts[(word ^ ((word >> 31) | SIGN)) >>> FIRST_SHIFT] as number)++;
  }
}

function descendAll(block: Float64Array, words: Int32Array, { children, wanted }: Range): void {
  const flags = wanted as Uint8Array;
  for (let i = 1; i < words.length; i += 2) {
    const word = words[i] as number;
    const high = word ^ ((word >> 31) | SIGN);
    if (flags[high >>> FIRST_SHIFT] === 0) continue;
    descend(
      children?.get(high >>> FIRST_SHIFT) as Range,
      block[i >> 1] as number,
      (words[i - 1] as number) ^ (word >> 31),
      high,
    );
  }
}

/** Gives a block's values to the ranges that want them. */
function visit(root: Range, block: Float64Array): void {
  const words = new Int32Array(block.buffer, block.byteOffset, 2 * block.length);
  if (root.gathered !== undefined) {
    root.gathered.set(block, root.filled);
    root.filled += block.length;
  } else if (root.counts !== undefined) countFirstDigits(words, root.counts);
  else descendAll(block, words, root);
}

/** Whether the first pass met a value that may be NaN: those share the outermost digits with the infinities. */
function mayHoldNaN({ counts }: Range): boolean {
  const outermost = 2 ** (20 - FIRST_SHIFT);
  return (
    counts === undefined ||
    [counts.subarray(0, outermost), counts.subarray(-outermost)].some((part) => part.some(Boolean))
  );
}

/**
 * The values of some ranks, which ascend, among `size` doubles; `undefined` if one is NaN. Radix
 * histograms narrow each rank down to few values, so the blocks are only read, usually twice.
 */
export function* select(blocks: Blocks, size: number, ranks: readonly number[]): Routine<number[] | undefined> {
  const found = new Map<number, number>();
  const limit = Math.max(1024, GATHERED / ranks.length);
  const root = new Range(0, 0, size, [...ranks], GATHERED / 8);
  for (let open = [root]; open.length > 0; ) {
    for (const block of blocks()) yield visit(root, block);
    for (const block of open[0] === root && mayHoldNaN(root) ? blocks() : []) {
      if (block.includes(NaN)) return undefined;
      yield;
    }
    for (const { gathered, below, ranks: wanted } of open) {
      if (gathered === undefined) continue;
      const places = wanted.map((rank) => Math.min(rank - below, gathered.length - 1));
      placeRanks(gathered, places, 0, gathered.length - 1, 64);
      for (const [i, rank] of wanted.entries()) found.set(rank, gathered[places[i] as number] as number);
    }
    open = open.flatMap((range) => (range.counts ? range.split(limit) : []));
  }
  return ranks.map((rank) => found.get(rank) as number);
}
