import { seeded } from '../support/random.js';

/** The table of a shard, whose values a plain sum would round. */
export function tableOf(seed) {
  const random = seeded(seed);
  return {
    key: Array.from({ length: 3000 }, () => `k${Math.floor(random() * (3 + seed))}`),
    value: Float64Array.from({ length: 3000 }, () => (random() - 0.5) * 10 ** (20 * random())),
  };
}
