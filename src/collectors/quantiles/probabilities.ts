import { isIterable, requireNumber, wrongType } from '../../core/arguments.js';

/** A checked copy of the probabilities that `owner` is given. */
export function probabilitiesOf(ps: unknown, owner: string): number[] {
  if (!isIterable(ps)) throw wrongType(`the probabilities of ${owner}`, 'an array such as [0.5, 0.99]', ps);
  return Array.from(ps, (p) => {
    requireNumber(p, `a probability of ${owner}`, 'a number from 0 to 1', (value) => value >= 0 && value <= 1);
    return p;
  });
}
