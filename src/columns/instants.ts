import { nextUp } from '../exact/dyadic.js';
import { Lane } from '../memory/storage.js';
import type { Machine } from '../wasm/machine.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';

/** What a stored instant counts since 1970. Days are 32-bit integers, and the others 64-bit ones. */
export type TimeUnit = 'day' | 'second' | 'millisecond' | 'microsecond' | 'nanosecond';

const MILLISECONDS_IN = { day: 86_400_000, second: 1000 };
const IN_A_MILLISECOND = { millisecond: 1, microsecond: 1000, nanosecond: 1_000_000 };

/** A stored instant as milliseconds, with any finer part as their fraction. That never rounds up into the next one. */
export function millisecondsOf(stored: number | bigint, unit: TimeUnit): number {
  if (unit === 'day' || unit === 'second') return Number(stored) * MILLISECONDS_IN[unit];
  const parts = BigInt(IN_A_MILLISECOND[unit]);
  const [whole, fraction] = [Number((stored as bigint) / parts), Number((stored as bigint) % parts) / Number(parts)];
  const sum = whole + fraction;
  return fraction !== 0 && sum === whole + Math.ceil(fraction) && Math.abs(sum) < 2 ** 52 ? -nextUp(-sum) : sum;
}

/** The same for a vector of them, which may be rounded down to whole milliseconds. It gives the address of the doubles. */
export function asMillisecondVector(
  machine: Machine,
  stored: number,
  count: number,
  unit: TimeUnit,
  keepsFractions = true,
): number {
  const [{ kernels }, target] = [machine, machine.scratch(8 * count)];
  if (unit === 'day' || unit === 'second') {
    const factor = machine.stage(new Float64Array(8).fill(MILLISECONDS_IN[unit]));
    kernels.toDoubles(unit === 'day' ? Lane.I32 : Lane.I64, stored, count, target);
    kernels.calculate(OPERATOR_CODES.times, target, 64, factor, 0, count, target);
  } else kernels.toMilliseconds(stored, count, IN_A_MILLISECOND[unit], keepsFractions, target);
  return target;
}
