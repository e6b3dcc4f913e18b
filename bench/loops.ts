// Hand-written loops. Each sees one kind of array, so each stays monomorphic.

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
function summaryLoop(column: ArrayLike<number | bigint>, zero: number | bigint): number[] {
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

function meansLoop(keys: ArrayLike<unknown>, values: Float64Array): Map<unknown, number> {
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

/** The same source compiled afresh, as V8 shares what it learns of types between closures of one function. */
function fresh<Loop>(loop: Loop): Loop {
  return new Function(`return ${loop}`)();
}

export const freshSummaryLoop = () => fresh(summaryLoop);
export const freshMeansLoop = () => fresh(meansLoop);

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
