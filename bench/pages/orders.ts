import { filled, integers } from '../data.js';

const ROWS = 2 ** 22;

/** The columns of the job that calls a function, for Node and for a page. */
export function orders(): { price: Float64Array; qty: Int32Array } {
  return {
    price: filled(Float64Array, 1, (random) => Math.floor(50_000 * random()) / 100, ROWS),
    qty: integers(2, 1, 20, ROWS),
  };
}

/** What a page's controls have set. */
export const state = { rate: 1.0853 };

/** A function of a whole order. It has a loop, so lanefold must call it. */
export function scoreOf(order: { price: number; qty: number }): number {
  let score = order.price;
  for (let year = 0; year < 2; year++) score = 0.9 * score + order.qty;
  return score;
}
