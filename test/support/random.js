export { seeded } from '../../bench/data.js';

/** Small helpers on a seeded generator. */
export function dice(random) {
  const int = (low, high) => low + Math.floor(random() * (high - low + 1));
  return { random, int, pick: (options) => options[int(0, options.length - 1)], chance: (p) => random() < p };
}
