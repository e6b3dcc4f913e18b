import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { listBy } from '../../core/list-by.js';
import { lowerBound } from '../../core/lower-bound.js';
import type { Counted } from '../distinct/counted-groups.js';

/** A page has the counts of 2^PAGE_BITS buckets in a row. */
const PAGE_BITS = 3;
const PAGE = 1 << PAGE_BITS;

/** The counts of the buckets in use, by pages. Live summaries merge these often, and pages merge many times as fast as single buckets. */
export interface BucketList {
  /** The numbers of the pages in use, ascending. */
  pages: number[];
  counts: number[];
  /** The buckets of values whose pages it lacked. They join it together, as inserting each would move all the rest. */
  readonly strays: number[];
}

/** Strays wait until there are this many more of them than pages. */
const MOST_STRAYS = 32;
/** Pages are put in order by a table while their range is within this, and a few times their number. */
const SHORT_RANGE = 128;

let places = new Int32Array(0);

/** Typed arrays take longer to make, and `slice` is ten times as slow once any library has touched an array's `constructor`. */
function countsFor(pages: number, given?: readonly number[]): number[] {
  const counts = new Array<number>(pages * PAGE);
  // After a fraction V8 stores them as doubles, which the garbage collector need not look through.
  if (pages > 0) counts[0] = 0.5;
  if (given === undefined) for (let place = 0; place < counts.length; place++) counts[place] = 0;
  else for (let place = 0; place < counts.length; place++) counts[place] = given[place] as number;
  return counts;
}

/** A list of no values. */
export function emptyBuckets(): BucketList {
  return { pages: [], counts: [], strays: [] };
}

/** The list of some buckets, which may be in any order and may repeat. */
export function bucketsOf({ size, valueAt, countAt }: Counted): BucketList {
  let [least, most] = [2 ** 29, -(2 ** 29)];
  for (let i = 0; i < size; i++) {
    const page = (valueAt(i) as number) >> PAGE_BITS;
    [least, most] = [Math.min(least, page), Math.max(most, page)];
  }
  const [range, pages]: [number, number[]] = [most - least + 1, []];
  const isShort = range <= SHORT_RANGE + 4 * Math.min(size, 2 ** 14);
  if (places.length < range && isShort) places = new Int32Array(2 * range);
  if (isShort) {
    for (let page = 0; page < range; page++) places[page] = 0;
    for (let i = 0; i < size; i++) places[((valueAt(i) as number) >> PAGE_BITS) - least] = 1;
    for (let page = 0; page < range; page++) if (places[page] === 1) places[page] = pages.push(least + page) - 1;
  } else {
    const sorted = new Int32Array(size);
    for (let i = 0; i < size; i++) sorted[i] = (valueAt(i) as number) >> PAGE_BITS;
    for (const page of sorted.sort()) if (page !== pages.at(-1)) pages.push(page);
  }
  const counts = countsFor(pages.length);
  for (let i = 0; i < size; i++) {
    const bucket = valueAt(i) as number;
    const place = isShort ? (places[(bucket >> PAGE_BITS) - least] as number) : lowerBound(pages, bucket >> PAGE_BITS);
    (counts[place * PAGE + (bucket & (PAGE - 1))] as number) += countAt(i);
  }
  return { pages, counts, strays: [] };
}

/** The pages of two lists; the first itself, if it has them all. */
function unionOf(ours: number[], theirs: readonly number[]): number[] {
  let union: number[] | undefined;
  let i = 0;
  for (let j = 0; j < theirs.length; j++) {
    const page = theirs[j] as number;
    for (; i < ours.length && (ours[i] as number) < page; i++) union?.push(ours[i] as number);
    if (i < ours.length && ours[i] === page) continue;
    union ??= listBy(i, (place) => ours[place] as number);
    union.push(page);
  }
  for (; union !== undefined && i < ours.length; i++) union.push(ours[i] as number);
  return union ?? ours;
}

/** Adds a list's counts to those of some pages, among which are all of its own. */
function addCounts(pages: readonly number[], counts: number[], { pages: theirs, counts: added }: BucketList): void {
  for (let from = 0, to = 0; from < theirs.length; from++, to++) {
    while (pages[to] !== theirs[from]) to++;
    for (let i = 0; i < PAGE; i++) (counts[to * PAGE + i] as number) += added[from * PAGE + i] as number;
  }
}

/** Adds `right` to `left`. Lists share their pages' numbers, which are replaced but never changed. */
export function mergeBuckets(left: BucketList, right: BucketList): BucketList {
  settled(right);
  if (left.pages.length === 0) {
    [left.pages, left.counts] = [right.pages, countsFor(right.pages.length, right.counts)];
    return left;
  }
  const pages = unionOf(left.pages, right.pages);
  if (pages !== left.pages) {
    const counts = countsFor(pages.length);
    addCounts(pages, counts, left);
    [left.pages, left.counts] = [pages, counts];
  }
  addCounts(pages, left.counts, right);
  return left;
}

function settled(list: BucketList): BucketList {
  if (list.strays.length === 0) return list;
  const strays = list.strays.splice(0);
  return mergeBuckets(list, bucketsOf({ size: strays.length, valueAt: (i) => strays[i], countAt: () => 1 }));
}

/** Counts one value. */
export function addToBucket(list: BucketList, bucket: number): void {
  const { pages, counts, strays } = list;
  const place = lowerBound(pages, bucket >> PAGE_BITS);
  if (place < pages.length && pages[place] === bucket >> PAGE_BITS)
    (counts[place * PAGE + (bucket & (PAGE - 1))] as number)++;
  else if (strays.push(bucket) > MOST_STRAYS + pages.length) settled(list);
}

const bucketAt = (pages: readonly number[], place: number): number =>
  (pages[place >> PAGE_BITS] as number) * PAGE + (place & (PAGE - 1));

/** For each `p`, the bucket of the value of rank `floor(p * (n - 1))`, and last the greatest bucket; `undefined` for no values. */
export function bucketsAt(list: BucketList, ps: readonly number[]): number[] | undefined {
  const { pages, counts } = settled(list);
  let total = 0;
  for (let place = 0; place < counts.length; place++) total += counts[place] as number;
  if (total === 0) return undefined;
  // Each search goes on from the last, and the first from the top, as high ranks are asked for most.
  let [place, before] = [counts.length - 1, total - (counts[counts.length - 1] as number)];
  const found = new Array<number>(ps.length + 1);
  for (let i = ps.length; i >= 0; i--) {
    const rank = Math.floor((ps[i] ?? 1) * (total - 1));
    while (rank < before && place > 0) before -= counts[--place] as number;
    while (rank >= before + (counts[place] as number) && place < counts.length - 1) before += counts[place++] as number;
    found[i] = bucketAt(pages, place);
  }
  return found;
}

/** Each bucket in use as the step from the last, and its count. */
export const bucketCodec: Codec<BucketList> = {
  write(out, list) {
    const { pages, counts } = settled(list);
    out.count(counts.reduce((used, count) => used + Number(count > 0), 0));
    for (let place = 0, last = 0; place < counts.length; place++) {
      if (counts[place] === 0) continue;
      out.integer(bucketAt(pages, place) - last);
      out.count(counts[place] as number);
      last = bucketAt(pages, place);
    }
  },
  read(input) {
    const [buckets, counts]: [number[], number[]] = [[], []];
    for (let left = input.length(); left > 0; left--) {
      const bucket = (buckets.at(-1) ?? 0) + input.integer();
      if (Math.abs(bucket) >= 2 ** 31) throw corrupt('a bucket is out of range');
      buckets.push(bucket);
      counts.push(input.count());
    }
    return bucketsOf({ size: buckets.length, valueAt: (i) => buckets[i], countAt: (i) => counts[i] as number });
  },
};
