import { Lane } from '../memory/storage.js';
import type { Operand } from './operand.js';
import { singleOfBits, valueOfWords } from './words.js';

/** Each value as a u64 that orders as the value does, or the other way if `descending`. */
export function ranked(source: Operand, descending: boolean): Operand {
  return source.derive(`ranks ${descending}`, { lane: Lane.U64, big: true }, (rows) => {
    const ranks = rows.machine.scratch(8 * rows.count);
    rows.machine.kernels.toRanks(source.lane, rows.vector(source).address, rows.count, descending, ranks);
    return ranks;
  });
}

/** I32 values that order as some singles do. */
export function rankedSingles(singles: Operand): Operand {
  return singles.derive('ranks of singles', { lane: Lane.I32, big: false }, (rows) => {
    const ranks = rows.machine.scratch(4 * rows.count);
    rows.machine.kernels.rankSingles(rows.vector(singles).address, rows.count, ranks);
    return ranks;
  });
}

/** The single that has such a rank. */
export function singleOfRank(rank: number): number {
  return rank === 2 ** 31 - 1 ? NaN : singleOfBits(rank ^ ((rank >> 31) >>> 1));
}

const SIGN = 1 << 31;

/** The value whose ascending rank has these two halves. */
export function valueOfRank(lane: Lane, low: number, high: number): number | bigint {
  if (lane === Lane.I32) return low | 0;
  if (lane === Lane.U64) return valueOfWords(lane, low, high);
  return lane === Lane.F64 && (high & SIGN) === 0
    ? valueOfWords(lane, ~low, ~high)
    : valueOfWords(lane, low, high ^ SIGN);
}
