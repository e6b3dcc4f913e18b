import { ratedTotalLoop } from '../loops.js';
import { orders, state } from './orders.js';

const { price, qty } = orders();

/** The revenue, by a loop. */
export const run = (): number => ratedTotalLoop(price, qty, state);
