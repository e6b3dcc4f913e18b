import { Fallback } from '../core/fallback.js';
import { Lane, type NumberRange, UINT32 } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import { boundAt, boundsOf, MAX, MIN } from '../runtime/tile-report.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';
import { type MissingKind, NotComputable } from './condition.js';
import { constantBehind, constantOperand } from './constants.js';
import { asDoubles, asMilliseconds, seenAs } from './conversions.js';
import { blended, both } from './masks.js';
import { Operand } from './operand.js';
import { fitsInts, isBitwise, type OperatorName, rangeOfResults } from './ranges.js';

/** The greatest bigint that arithmetic takes. */
export const GREATEST_TERM: number = 2 ** 53;
const DOUBLES = { lane: Lane.F64, big: false };

const SLOW_OPERATORS: readonly OperatorName[] = ['dividedBy', 'remainder', 'sqrt'];
const ROUNDINGS: readonly OperatorName[] = ['floor', 'ceil', 'trunc', 'round'];
/** The low 32 bits of their results follow from those of their operands. */
const WRAPPING: readonly OperatorName[] = ['plus', 'minus', 'times'];
const ORDERING: readonly OperatorName[] = ['min', 'max', 'abs'];

/** Whether 64-bit integers all lie where a double holds each exactly. */
export function fitDoubles({ machine, count }: Pick<Rows, 'machine' | 'count'>, lane: Lane, values: number): boolean {
  if (count === 0) return true;
  const report = boundsOf(machine, lane, values, count);
  return (
    boundAt(machine, lane, report + MIN) >= -GREATEST_TERM && boundAt(machine, lane, report + MAX) <= GREATEST_TERM
  );
}

/** The numbers that arithmetic takes for some values. A bigint that no double holds is an error. */
export function asTerm(source: Operand): Operand {
  if (!source.big) return source;
  if (source.lane !== Lane.I64 && source.lane !== Lane.U64) return seenAs(asDoubles(source), false);
  source.work.facts.hasChecks = true;
  return source.derive('term', DOUBLES, (rows) => {
    if (!fitDoubles(rows, source.lane, source.cleared(rows)))
      throw new Fallback('A bigint is too large for arithmetic.');
    return rows.vector(asDoubles(source)).address;
  });
}

/** The low 32 bits of some numbers' whole parts, which JavaScript's bitwise operators see. */
export function asWords(source: Operand): Operand {
  if (source.lane === Lane.I32) return source;
  const range = fitsInts(source.range) ? source.range : undefined;
  return (
    source.words?.() ??
    source.derive('words', { lane: Lane.I32, big: false, range }, (rows) => {
      const [{ address }, words] = [rows.vector(source), rows.machine.scratch(4 * rows.count)];
      rows.machine.kernels.toWords(source.lane, address, rows.count, words);
      return words;
    })
  );
}

/** A function that gives the address of a term's values in some lane, and the kernel's step through them. */
function reading(term: Operand, lane: Lane): (rows: Rows) => [address: number, step: number] {
  const value = constantBehind(term)?.value;
  if (typeof value === 'number') {
    const eight = (lane === Lane.I32 ? new Int32Array(8) : new Float64Array(8)).fill(value);
    return (rows) => [rows.machine.stage(eight), 0];
  }
  const values = lane === Lane.I32 ? asWords(term) : asDoubles(term);
  return (rows) => [rows.vector(values).address, 8 * values.bytes];
}

/** Applies an operator's kernel for doubles or for words to some terms, from left to right. The result is missing where any of them is. */
export function applied(name: OperatorName, lane: Lane, terms: readonly Operand[], range?: NumberRange): Operand {
  const { work } = terms[0] as Operand;
  return work.once(`${name} in ${lane} of ${terms.map(({ id }) => id)}`, () => {
    const [operator, readers] = [OPERATOR_CODES[name], terms.map((term) => reading(term, lane))];
    const [bytes, nullable] = [lane === Lane.I32 ? 4 : 8, terms.filter((term) => term.nullable)];
    work.facts.cost += (SLOW_OPERATORS.includes(name) ? 0.6 : bytes / 32) * Math.max(1, terms.length - 1);
    return new Operand(work, { nullable: nullable.length > 0, lane, big: false, range }, (rows) => {
      const { machine, count } = rows;
      const calculate = lane === Lane.I32 ? machine.kernels.calculateWords : machine.kernels.calculate;
      const [first, ...rest] = readers.map((read) => read(rows)) as [[number, number], ...[number, number][]];
      const address = machine.scratch(bytes * count);
      calculate(operator, ...first, ...(rest[0] ?? first), count, address);
      for (const next of rest.slice(1)) calculate(operator, address, 8 * bytes, ...next, count, address);
      return { address, present: nullable.reduce((mask, term) => both(rows, mask, rows.vector(term).present), 0) };
    });
  });
}

/** The numbers that some words are, if they have no sign. */
function unsigned(words: Operand, range: NumberRange | undefined): Operand {
  const values = words.derive('unsigned', { lane: Lane.I64, big: false, range }, (rows) => {
    const [{ address }, wide] = [rows.vector(words), rows.machine.scratch(8 * rows.count)];
    rows.machine.kernels.widen(UINT32.code, address, rows.count, wide);
    return wide;
  });
  return Object.assign(values, { words: () => words });
}

/** One operator on one or two terms. Integers stay in I32 lanes wherever their range shows that those hold the results. */
function calculatedOnce(name: OperatorName, terms: readonly Operand[]): Operand {
  const [a, b = a] = terms as [Operand, Operand?];
  const range = rangeOfResults(name, a.range, b.range, a === b);
  const inWords = (): Operand => applied(name, Lane.I32, terms, fitsInts(range) ? range : undefined);
  if (isBitwise(name)) return fitsInts(range) ? inWords() : unsigned(inWords(), range);
  if (ROUNDINGS.includes(name) && a.range?.isWhole) return a;
  const wraps = WRAPPING.includes(name) && range?.isWhole;
  if (fitsInts(range)) {
    if (wraps || (ORDERING.includes(name) && fitsInts(a.range) && fitsInts(b.range))) return inWords();
    const divisor = name === 'remainder' && constantBehind(b) ? range.greatest + 1 : 3;
    if (Number.isInteger(Math.log2(divisor))) return calculatedOnce('and', [a, constantOperand(a.work, divisor - 1)]);
    return asWords(applied(name, Lane.F64, terms, range));
  }
  const singles =
    name === 'abs' && a.singles && applied('and', Lane.I32, [a.singles, constantOperand(a.work, 2 ** 31 - 1)]);
  return Object.assign(applied(name, Lane.F64, terms, range), wraps && { words: inWords }, singles && { singles });
}

/** An operator of the kernels, applied to numbers from left to right. The result is missing where any of them is. */
export function calculated(name: OperatorName, terms: readonly Operand[]): Operand {
  if (terms.length <= 2) return calculatedOnce(name, terms);
  // An operand for each step of a long list would fill the cache, and the stack.
  return terms.length > 8 ? applied(name, Lane.F64, terms) : terms.reduce((a, b) => calculatedOnce(name, [a, b]));
}

/** What JavaScript's arithmetic makes of some values, missing ones too. */
export function coerced(source: Operand, missing: MissingKind, takesDates: boolean): Operand {
  const { work, nullable } = source;
  if (source.dictionary || source.big || (source.dates && !takesDates))
    throw new NotComputable(`computes with ${source.big ? 'bigints' : 'values that are not numbers'}`);
  if (!nullable) return asMilliseconds(source);
  const doubles = asDoubles(asMilliseconds(source));
  if (missing === 'either') throw new NotComputable('computes with a value that may be null or undefined');
  return work.once(
    `coerced ${missing} ${source.id}`,
    () =>
      new Operand(work, { nullable: false, ...DOUBLES }, (rows) => {
        const { address, present } = rows.vector(doubles);
        if (present === 0 || missing === 'coerced') return { address, present: 0 };
        const other = rows.vector(constantOperand(work, missing === 'null' ? 0 : NaN)).address;
        return { address: blended(rows, 8, present, address, other), present: 0 };
      }),
  );
}
