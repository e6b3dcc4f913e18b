// A full JavaScript heap ends the process with no error to catch, so whatever makes an object for each of many rows or groups looks at it now and then.
import { heapStatistics } from '#heap';
import { failure } from './errors.js';

const EVERY = 2 ** 14;
/** The young generation counts in the limit, but holds nothing for long. */
const YOUNG_BYTES = 2 ** 26;
/** A `Map` or an array that grows takes up to this many bytes for each of its entries at once. */
const GROWTH_BYTES = 64;

let usedAtFirst = 0;

/** Called with the size of a collection of `owner`'s, whenever that grows by one. It throws if the heap is nearly full. */
export function watchHeap(size: number, owner: string): void {
  if (size % EVERY === 0 && size > 0) requireRoom(size, owner);
}

function requireRoom(size: number, owner: string): void {
  const { used = 0, limit = Infinity } = heapStatistics();
  usedAtFirst = size === EVERY ? used : Math.min(used, usedAtFirst);
  // What was in use at first may be garbage. V8 collects that before half of the rest is taken.
  const most = Math.max(0.85 * (limit - YOUNG_BYTES), usedAtFirst + 0.6 * (limit - usedAtFirst));
  const isAboutToGrow = (size & (size - 1)) === 0;
  if (used + (isAboutToGrow ? GROWTH_BYTES * size : 0) <= most) return;
  throw failure(
    RangeError,
    'OUT_OF_MEMORY',
    `JavaScript's heap is nearly full, as ${owner} holds ${size} values. Keep them in columns of numbers, as tabulating and toTable do, or give Node a larger --max-old-space-size.`,
  );
}
