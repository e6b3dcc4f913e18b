import { requireNumber } from './arguments.js';
import { numberReader } from './family.js';
import { fieldsOf, withPlan } from './plan.js';
import type { AnySelector, Numeric, Selector } from './selector.js';

/** The greatest `origin + k * width` that is at most `value`; NaN and the infinities are their own bins. */
export function binEdge(value: number, width: number, origin: number): number {
  if (!Number.isFinite(value)) return value;
  const edge = (bin: number): number => origin + bin * width;
  const guess = Math.floor((value - origin) / width);
  if (edge(guess) <= value && value < edge(guess + 1)) return edge(guess);

  // The guess is off by rounding, or many bins share one edge. Edges never fall, so bisect.
  let low = -Number.MAX_VALUE;
  let high = Number.MAX_VALUE;
  if (edge(guess - 2) <= value && value < edge(guess + 2)) [low, high] = [guess - 2, guess + 2];
  else if (edge(high) <= value) return edge(high);
  else if (edge(low) > value) return -Infinity;
  for (;;) {
    const middle = Math.floor(low / 2 + high / 2);
    if (middle <= low || middle >= high) return edge(low);
    if (edge(middle) <= value) low = middle;
    else high = middle;
  }
}

/** A classifier that gives the lower edge of a value's bin, and `null` for a missing value. */
export function binning<T>(selector: Selector<T, Numeric>, width: number, origin = 0): (element: T) => number | null {
  const read = numberReader(selector as AnySelector, 'Double', 'binning');
  requireNumber(width, 'the width of binning', 'a finite number above 0', (value) => value > 0 && value < Infinity);
  requireNumber(origin, 'the origin of binning', 'a finite number', Number.isFinite);
  const classify = (element: T): number | null => {
    const value = read(element) as number | undefined;
    return value === undefined ? null : binEdge(value, width, origin);
  };
  return withPlan(classify, 'binning', [selector, width, origin], fieldsOf(selector));
}
