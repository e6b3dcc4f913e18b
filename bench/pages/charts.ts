import { chunking, counting, gridding, maximum, minimum, Stream } from 'lanefold';
import { POINTS, SIDE, WIDTH, x, y } from './points.js';

/** The bounds of the series at each pixel. */
export async function thin(): Promise<number> {
  const { low, high } = await Stream.from(y)
    .parallel()
    .collect(chunking(POINTS / WIDTH, { low: minimum(), high: maximum() }));
  return (high.at(7) as number) - (low.at(-1) as number);
}

/** The number of points in each cell. */
export async function density(): Promise<number> {
  const axes = (['y', 'x'] as const).map((by) => ({ by, min: 0, max: 1, bins: SIDE }));
  return (await Stream.from({ x, y }).parallel().collect(gridding(axes, counting())))[200 * SIDE + 300];
}
