// Cells picked by hand, and figures of them from fractions of bigints.
import * as L from 'lanefold';
import { divide, fraction, multiply, nearest, subtract, sumAndMean, total } from './rational.js';

/** The elements of each cell of an array with this shape, in NumPy's order. */
export function cellsAlong(elements, shape, axes) {
  const lengths =
    shape[0] === -1 ? [elements.length / shape.slice(1).reduce((a, b) => a * b, 1), ...shape.slice(1)] : shape;
  const kept = lengths.filter((_, axis) => !axes.includes(axis));
  const cells = Array.from({ length: kept.reduce((a, b) => a * b, 1) }, () => []);
  const index = lengths.map(() => 0);
  for (const element of elements) {
    cells[index.reduce((cell, i, axis) => (axes.includes(axis) ? cell : cell * lengths[axis] + i), 0)].push(element);
    for (let axis = index.length - 1; axis >= 0 && ++index[axis] === lengths[axis]; axis--) index[axis] = 0;
  }
  return cells;
}

/** Each `size` elements in turn. */
export const chunksOf = (elements, size) =>
  Array.from({ length: Math.ceil(elements.length / size) }, (_, i) => [...elements.slice(i * size, (i + 1) * size)]);

function exactVariance(values) {
  if (values.length < 2 || values.some((value) => typeof value === 'number' && !Number.isFinite(value))) return NaN;
  const [fractions, n] = [values.map(fraction), fraction(values.length)];
  const [sum, squares] = [total(fractions), total(fractions.map((x) => multiply(x, x)))];
  return nearest(divide(subtract(multiply(n, squares), multiply(sum, sum)), multiply(n, fraction(values.length - 1))));
}

/** In Java's order, where -0 is below 0 and NaN above all. */
const isBelow = (a, b) => (Number.isNaN(b) ? !Number.isNaN(a) : a < b || (Object.is(a, -0) && Object.is(b, 0)));

/** For each figure, its collector and the same of a list. */
export const FIGURES = {
  count: [L.counting(), (values) => values.length],
  sum: [L.summingDouble(), (values) => sumAndMean(values.map(Number)).sum],
  mean: [L.mean(), (values) => (values.length === 0 ? NaN : sumAndMean(values).average)],
  variance: [L.variance(), exactVariance],
  least: [L.minimum(), (values) => values.reduce((a, b) => (isBelow(b, a) ? b : a), values[0])],
  greatest: [L.maximum(), (values) => values.reduce((a, b) => (isBelow(a, b) ? b : a), values[0])],
  share: [L.proportion(L.gt(3)), (values) => values.filter((value) => value > 3).length / values.length],
};

/** Results as the column that the library makes of them, for `plain`. */
export const asColumn = (results) =>
  results.every((result) => typeof result === 'number')
    ? Float64Array.from(results)
    : { [Symbol.iterator]: () => results.values() };
