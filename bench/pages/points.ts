import { seeded } from '../data.js';

/** Twenty million points in the unit square, which also serve as a series. */
export const POINTS = 20e6;
/** The chart's width in pixels, and the side of the heat map. */
export const [WIDTH, SIDE] = [2000, 512];

const random = seeded(1);
export const [x, y] = [0, 1].map(() => {
  const values = new Float32Array(POINTS);
  for (let i = 0; i < POINTS; i++) values[i] = (random() + random() + random()) / 3.001;
  return values;
});
