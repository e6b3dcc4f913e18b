import { mean, Stream, share, summingDouble } from 'lanefold';
import { orders, state } from './orders.js';

const shared = share(orders());

// A page has many functions, which the library's one loop then has to call.
Stream.from(shared).collect(mean((r) => r.price * state.rate));
Stream.from(shared).collect(mean((r) => r.qty * state.rate));
Stream.from(shared)
  .filter((r) => r.qty > state.rate && r.price > state.rate)
  .count();

/** The revenue, by a function that has to be called. */
export const run = (): number => Stream.from(shared).collect(summingDouble((r) => r.price * r.qty * state.rate));
