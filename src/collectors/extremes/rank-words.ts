// How the keys of an order become the words of an entry in assembly/extremes/top-k.ts.

import { Fallback } from '../../core/fallback.js';
import { compareNaturally } from '../../core/order.js';
import { Lane } from '../../memory/storage.js';
import { codeTable } from '../../operands/code-table.js';
import { opposite } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import { ranked, valueOfRank } from '../../operands/rank.js';
import type { SortColumn } from '../../sort/keys.js';
import type { HeldTexts } from './held-texts.js';

/** One word of an entry. */
export interface Word {
  readonly values: Operand;
  /** The value of its key in the word at an address. */
  readonly read?: (address: number) => unknown;
  /** Given where it holds codes of the held texts: whether the lesser is the better, and which of any two is. */
  readonly coded?: { readonly prefersLess: boolean; compare(a: number, b: number): number };
}

/** A rank for each row by whether it has a value. */
function presenceRanks(operand: Operand, missingWins: boolean): Operand {
  return new Operand(operand.work, { lane: Lane.U64, big: true, nullable: false }, (rows) => {
    const { machine, count } = rows;
    const ones = machine.scratch(8 * count);
    const { present } = rows.vector(operand);
    machine.kernels.fillBytes(ones, present === 0 && missingWins ? 0 : 0xff, 8 * count);
    if (present !== 0)
      machine.kernels.clearMissing(8, ones, missingWins ? opposite(rows, present) : present, count, ones);
    return { address: ones, present: 0 };
  });
}

function numberWord(operand: Operand, prefersLess: boolean): Word {
  const flip = -prefersLess;
  const read = (address: number): unknown => {
    const { i32 } = operand.work.machine;
    return operand.typed(
      valueOfRank(operand.lane, (i32[address / 4] as number) ^ flip, (i32[address / 4 + 1] as number) ^ flip),
    );
  };
  return { values: ranked(operand, prefersLess), read };
}

function booleanWord(operand: Operand, prefersLess: boolean, missingWins: boolean): Word {
  const worstFirst: unknown[] = [prefersLess, !prefersLess];
  worstFirst.splice(missingWins ? 2 : 0, 0, null);
  const table = codeTable(operand, 4, (value) => worstFirst.indexOf(value));
  const places = new Operand(operand.work, { lane: Lane.I32, big: false, nullable: false }, (rows) => {
    const [codes, address] = [rows.vector(operand).address, rows.machine.scratch(4 * rows.count)];
    rows.machine.kernels.lookUpWords(codes, rows.count, table(), address);
    return { address, present: 0 };
  });
  return {
    values: ranked(places, false),
    read: (address) => worstFirst[operand.work.machine.i32[address / 4] as number],
  };
}

function textWord(operand: Operand, prefersLess: boolean, missingWins: boolean, held: HeldTexts): Word {
  const compare = (a: number, b: number): number => {
    if (a === 0 || b === 0) return (a === 0) === missingWins ? 1 : -1;
    try {
      return (prefersLess ? -1 : 1) * Math.sign(compareNaturally(held.valueAt(a), held.valueAt(b)));
    } catch {
      throw new Fallback('A comparator cannot compare some of its keys.');
    }
  };
  const read = (address: number): unknown => held.resultAt(address);
  return { values: ranked(held.copiesOf(operand), false), read, coded: { prefersLess, compare } };
}

/** The words of one key. A missing key that the comparator does not place loses. */
export function wordsOf(
  { operand, descending, missing }: SortColumn,
  greatest: boolean,
  mayBeMissing: boolean,
  held: HeldTexts,
): Word[] {
  const missingWins = missing === (greatest ? 'last' : 'first');
  const prefersLess = greatest === descending;
  if (operand.dictionary?.holds === 'boolean') return [booleanWord(operand, prefersLess, missingWins)];
  if (operand.dictionary) return [textWord(operand, prefersLess, missingWins, held)];
  const word = numberWord(operand, prefersLess);
  return operand.nullable && mayBeMissing ? [{ values: presenceRanks(operand, missingWins) }, word] : [word];
}
