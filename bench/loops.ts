// Hand-written loops. Each runs in a process of its own, and so sees one kind of array.

import type { Reading, Sale } from './data.js';
import { scoreOf } from './pages/orders.js';

export function sumLoop(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export function minLoop(values: Float64Array): number {
  let best = 0;
  let least = values[0];
  for (let i = 1; i < values.length; i++) {
    if (values[i] < least) {
      least = values[i];
      best = i;
    }
  }
  return values[best];
}

/** It takes bigints too, given 0n as `zero`. */
export function summaryLoop(column: ArrayLike<number | bigint>, zero: number | bigint): number[] {
  const values = column as ArrayLike<number>;
  let sum = zero as number;
  let min = values[0];
  let max = values[0];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [values.length, sum, min, max];
}

export function filteredSumLoop(values: Float64Array, limit: number): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > limit) sum += values[i];
  return sum;
}

export function meansLoop(keys: ArrayLike<unknown>, values: Float64Array): Map<unknown, number> {
  const groups = new Map<unknown, { sum: number; count: number }>();
  for (let i = 0; i < values.length; i++) {
    let group = groups.get(keys[i]);
    if (group === undefined) {
      group = { sum: 0, count: 0 };
      groups.set(keys[i], group);
    }
    group.sum += values[i];
    group.count++;
  }
  const means = groups as Map<unknown, unknown> as Map<unknown, number>;
  for (const [key, group] of groups) means.set(key, group.sum / group.count);
  return means;
}

export function varianceLoop(values: Float64Array): number {
  const mean = sumLoop(values) / values.length;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) * (values[i] - mean);
  return squares / (values.length - 1);
}

export function histogramLoop(values: Float64Array, min: number, max: number, bins: number): Int32Array {
  const counts = new Int32Array(bins);
  const scale = bins / (max - min);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value >= min && value <= max) counts[Math.min(bins - 1, ((value - min) * scale) | 0)]++;
  }
  return counts;
}

export function topLoop(values: Float64Array, n: number): number[] {
  const top = new Float64Array(n).fill(-Infinity);
  let bar = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] <= bar) continue;
    let place = n - 1;
    for (; place > 0 && top[place - 1] < values[i]; place--) top[place] = top[place - 1];
    top[place] = values[i];
    bar = top[n - 1];
  }
  return [...top];
}

export function revenueLoop(keys: Int32Array, price: Float64Array, qty: Float64Array): Map<number, number> {
  const sums = new Float64Array(100);
  for (let i = 0; i < keys.length; i++) sums[keys[i]] += price[i] * qty[i];
  return new Map(sums.entries());
}

export function ratedRevenueLoop(
  keys: Int32Array,
  price: Float64Array,
  qty: Float64Array,
  rate: number,
): Map<number, number> {
  const sums = new Float64Array(100);
  for (let i = 0; i < keys.length; i++) sums[keys[i]] += price[i] * qty[i] * rate;
  return new Map(sums.entries());
}

export function squaresLoop(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

export function objectMeansLoop(sales: readonly Sale[]): Map<string, number> {
  const groups = new Map<string, { sum: number; count: number }>();
  for (let i = 0; i < sales.length; i++) {
    const { city, price } = sales[i];
    let group = groups.get(city);
    if (group === undefined) {
      group = { sum: 0, count: 0 };
      groups.set(city, group);
    }
    group.sum += price;
    group.count++;
  }
  return new Map([...groups].map(([city, { sum, count }]) => [city, sum / count]));
}

export function columnsByLoop(rows: readonly Sale[]) {
  const table = {
    city: new Array<string>(rows.length),
    price: new Float64Array(rows.length),
    units: new Float64Array(rows.length),
  };
  for (let i = 0; i < rows.length; i++) {
    table.city[i] = rows[i].city;
    table.price[i] = rows[i].price;
    table.units[i] = rows[i].units;
  }
  return table;
}

/** The sum of the products of two columns and a rate. */
export function scoredTotalLoop(price: Float64Array, qty: Int32Array): number {
  let total = 0;
  for (let row = 0; row < price.length; row++)
    if (scoreOf({ price: price[row], qty: qty[row] }) > 20) total += price[row];
  return total;
}

export function limitedLoop(values: Float64Array, gain: number, limit: number): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.min(values[i] * gain, limit);
  return total;
}

export function curveLoop(raw: Uint8Array | Uint16Array, curve: Float64Array): number {
  let total = 0;
  for (let i = 0; i < raw.length; i++) total += curve[raw[i]];
  return total;
}

export function ratedTotalLoop(price: Float64Array, qty: Int32Array, state: { rate: number }): number {
  let total = 0;
  for (let row = 0; row < price.length; row++) total += price[row] * qty[row] * state.rate;
  return total;
}

export function runningMeansLoop(readings: readonly Reading[], passes: number): Map<string, number> {
  const totals = new Map<string, { count: number; sum: number }>();
  for (let pass = 0; pass < passes; pass++)
    for (const { sensor, value } of readings) {
      const total = totals.get(sensor);
      if (total === undefined) totals.set(sensor, { count: 1, sum: value });
      else {
        total.count++;
        total.sum += value;
      }
    }
  return new Map([...totals].map(([sensor, { count, sum }]) => [sensor, sum / count]));
}
