import type { Work } from '../core/work.js';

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
  [1, 12, 20],
  [1, 0, 12],
  [0, 16, 16],
  [0, 0, 16],
] as const;
/** So many values in all may be gathered for selecting among them directly. */
const GATHERED = 2 ** 19;

/** The values that share some leading digits, and hold some of the wanted ranks. */
class Range {
  /** While it is too large to gather: the number of its values with each next digit, and then the ranges within it. */
  counts: Float64Array | undefined;
  children: (Range | undefined)[] | undefined;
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
    const children = new Array<Range | undefined>(counts.length);
    const made: Range[] = [];
    for (let digit = 0, below = this.below, next = 0; next < this.ranks.length; below += counts[digit++] as number) {
      const first = next;
      while ((this.ranks[next] as number) < below + (counts[digit] as number)) next++;
      if (next === first) continue;
      children[digit] = new Range(this.depth + 1, below, counts[digit] as number, this.ranks.slice(first, next), limit);
      made.push(children[digit] as Range);
    }
    this.counts = undefined;
    this.children = children;
    return made;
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
    range = range.children?.[digit];
  }
}

/** Gives a block's values to the ranges that want them. False if it holds a NaN. */
function visit(root: Range, block: Float64Array): boolean {
  const { counts, children, gathered } = root;
  if (gathered !== undefined) {
    gathered.set(block, root.filled);
    root.filled += block.length;
    return !block.includes(NaN);
  }
  const words = new Int32Array(block.buffer, block.byteOffset, 2 * block.length);
  for (let i = 0; i < block.length; i++) {
    const word = words[2 * i + 1] as number;
    const high = word ^ ((word >> 31) | (1 << 31));
    if (counts !== undefined) {
      if (Number.isNaN(block[i])) return false;
      (counts[high >>> 12] as number)++;
    } else {
      const child = children?.[high >>> 12];
      if (child !== undefined) descend(child, block[i] as number, (words[2 * i] as number) ^ (word >> 31), high);
    }
  }
  return true;
}

/**
 * The values of some ranks, which ascend, among `size` doubles; `undefined` if one is NaN. Radix
 * histograms narrow each rank down to few values, so the blocks are only read, usually twice.
 */
export function* select(blocks: Blocks, size: number, ranks: readonly number[]): Work<Map<number, number> | undefined> {
  const found = new Map<number, number>();
  const limit = Math.max(1024, GATHERED / ranks.length);
  const root = new Range(0, 0, size, [...ranks], GATHERED / 4);
  for (let open = [root]; open.length > 0; ) {
    for (const block of blocks()) {
      if (!visit(root, block)) return undefined;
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
  return found;
}
