import type { Evaluation } from './evaluate.js';
import { Obstacle } from './syntax.js';

/** A worker is sent formulas and reads no function, so its script has this in place of the evaluator. */
export const evaluate = (): Evaluation => ({
  obstacle: new Obstacle('is on a worker'),
  probes: [],
  looksOutside: false,
});
