/** Some elements cut into parts. */
export type Split<T> = readonly (readonly T[])[];

const LONGEST_WINDOW = 6;
const WINDOW_STARTS = 64;
const CUTS = 96;

/** Short runs of the elements, shortest first, and then all of them. */
export function* samples<T>(elements: readonly T[]): Generator<readonly T[]> {
  yield [];
  for (let length = 1; length <= Math.min(LONGEST_WINDOW, elements.length - 1); length++) {
    for (let start = 0; start < WINDOW_STARTS && start + length <= elements.length; start++)
      yield elements.slice(start, start + length);
  }
  if (elements.length > 0) yield elements;
}

/** Ways to cut elements into parts that are not empty: in two, in three, and in many. */
export function* cuts<T>(elements: readonly T[]): Generator<Split<T>> {
  const { length } = elements;
  for (let cut = 1; cut < length; cut += Math.ceil(length / CUTS)) yield [elements.slice(0, cut), elements.slice(cut)];
  const stride = Math.ceil(length / Math.sqrt(2 * CUTS));
  for (let first = 1; first < length; first += stride) {
    for (let second = first + 1; second < length; second += stride)
      yield [elements.slice(0, first), elements.slice(first, second), elements.slice(second)];
  }
  for (let size = 1; 3 * size < length; size *= 2) {
    yield Array.from({ length: Math.ceil(length / size) }, (_, part) => elements.slice(part * size, (part + 1) * size));
  }
}

/** Every split that lacks one run of `size` elements, or has two neighbouring parts as one. */
function* smaller<T>(split: Split<T>, size: number): Generator<Split<T>> {
  for (const [i, part] of split.entries()) {
    const [before, after] = [split.slice(0, i), split.slice(i + 1)];
    if (split.length > 2) yield [...before, ...after];
    if (split.length > 2 && after[0] !== undefined) yield [...before, [...part, ...after[0]], ...after.slice(1)];
    for (let start = 0; part.length > size && start < part.length; start += size) {
      yield [...before, [...part.slice(0, start), ...part.slice(start + size)], ...after];
    }
  }
}

/** Takes elements out of a failing split for as long as it still fails. */
export function shrink<T>(failing: Split<T>, fails: (split: Split<T>) => boolean): Split<T> {
  let split = failing;
  for (let size = 2 ** (31 - Math.clz32(Math.max(1, split.flat().length))); size >= 1; ) {
    const before = split;
    for (const candidate of smaller(before, size)) {
      if (!fails(candidate)) continue;
      split = candidate;
      break;
    }
    if (split === before) size /= 2;
  }
  return split;
}
