import * as points from './points.js';

const { POINTS, SIDE, WIDTH } = points;

/** As in charts.ts, by a loop. */
export function thin(y = points.y): number {
  const [low, high, size] = [new Float64Array(WIDTH), new Float64Array(WIDTH), POINTS / WIDTH];
  for (let pixel = 0, i = 0; pixel < WIDTH; pixel++) {
    let [least, most] = [Infinity, -Infinity];
    for (const end = i + size; i < end; i++) {
      if (y[i] < least) least = y[i];
      if (y[i] > most) most = y[i];
    }
    low[pixel] = least;
    high[pixel] = most;
  }
  return high[7] - low[WIDTH - 1];
}

/** As in charts.ts, by a loop. */
export function density(x = points.x, y = points.y): number {
  const counts = new Float64Array(SIDE * SIDE);
  for (let i = 0; i < x.length; i++)
    if (x[i] >= 0 && x[i] < 1 && y[i] >= 0 && y[i] < 1) counts[((y[i] * SIDE) | 0) * SIDE + ((x[i] * SIDE) | 0)]++;
  return counts[200 * SIDE + 300];
}
