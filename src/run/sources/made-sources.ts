// The sources whose numbers are made as they are read.

import { Frame } from '../../columns/frame.js';
import { GOLDEN_GAMMA, MadeSeries } from '../../columns/made-series.js';
import { requireCount, requireNumber, requireOptions, wrongType } from '../../core/arguments.js';
import { failure } from '../../core/errors.js';
import { FLOAT64, INT32, INT64 } from '../../memory/storage.js';
import { LONG_MAX, LONG_MIN } from '../../selectors/family.js';
import type { Source } from '../pipeline.js';
import { FrameSource } from './source.js';

/** The integers from `start` to `end`. */
export function rangeSource(start: unknown, end: unknown, owner: 'range' | 'rangeClosed'): Source {
  const extra = Number(owner === 'rangeClosed');
  const from = (first: number | bigint, length: number, storage = INT64): Source => {
    const range =
      typeof first === 'number'
        ? { least: first, greatest: first + Math.max(0, length - 1), isWhole: true }
        : undefined;
    const series = new MadeSeries(Math.max(0, length), { storage, nullable: false, range }, { kind: 'range', first });
    return new FrameSource(Frame.ofValues(series));
  };
  if (typeof start === 'bigint') {
    if (typeof end !== 'bigint') throw wrongType(`the end of ${owner}`, 'a bigint, like its start', end);
    if (start < LONG_MIN || end - BigInt(1 - extra) > LONG_MAX)
      throw failure(RangeError, 'ARGUMENT', `${owner} takes bigints that fit 64 signed bits.`);
    return from(start, Math.min(Number.MAX_SAFE_INTEGER, Number(end - start) + extra));
  }
  requireNumber(start, `the start of ${owner}`, 'a safe integer or a bigint', Number.isSafeInteger);
  requireNumber(end, `the end of ${owner}`, 'a safe integer, like its start', Number.isSafeInteger);
  return from(start, end - start + extra, start >= -(2 ** 31) && end + extra <= 2 ** 31 ? INT32 : FLOAT64);
}

/** The options of `Stream.random`. */
export interface RandomOptions {
  /** The same seed gives the same numbers, however the work is split. By default it is random. */
  seed?: number | bigint | undefined;
}

const NAME = 'Stream.random';

function seedOf(seed: unknown): bigint {
  if (seed === undefined) return crypto.getRandomValues(new BigUint64Array(1))[0] as bigint;
  if (typeof seed !== 'bigint') requireNumber(seed, `the seed of ${NAME}`, 'an integer or a bigint', Number.isInteger);
  if (seed >= LONG_MIN && seed < 2n ** 64n) return BigInt(seed);
  throw failure(RangeError, 'ARGUMENT', `The seed of ${NAME} must fit 64 bits, but is ${seed}.`);
}

/** Random doubles from 0 up to 1, or rows whose fields take those in turn. */
export function randomSource(count: unknown, options: RandomOptions & { fields?: unknown }): Source {
  requireCount(count, `the count of ${NAME}`);
  requireOptions(options, NAME, ['seed', 'fields']);
  const [seed, { fields }] = [seedOf(options.seed), options];
  const column = (position: number, width: number): MadeSeries => {
    const [state, step] = [seed + BigInt(position + 1) * GOLDEN_GAMMA, BigInt(width) * GOLDEN_GAMMA];
    const recipe = { kind: 'random', state: BigInt.asUintN(64, state), step: BigInt.asUintN(64, step) } as const;
    return new MadeSeries(
      count,
      { storage: FLOAT64, nullable: false, range: { least: 0, greatest: 1, isWhole: false } },
      recipe,
    );
  };
  if (fields === undefined) return new FrameSource(Frame.ofValues(column(0, 1)));
  const names = Array.isArray(fields) ? [...fields] : [];
  if (names.length === 0 || new Set(names).size < names.length || names.some((name) => typeof name !== 'string'))
    throw wrongType(`the fields of ${NAME}`, "a list of different names, as in ['x', 'y']", fields);
  const columns = names.map((_, position) => column(position, names.length));
  return new FrameSource(new Frame(count, names, columns, true));
}
