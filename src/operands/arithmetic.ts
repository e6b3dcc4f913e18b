import { Fallback } from '../core/fallback.js';
import { Lane } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import { boundAt, boundsOf, MAX, MIN } from '../runtime/tile-report.js';
import type { MissingKind } from './condition.js';
import { NotComputable } from './condition.js';
import { constantBehind, constantOperand } from './constants.js';
import { asDoubles, asMilliseconds, seenAs } from './conversions.js';
import { blended, both } from './masks.js';
import { Operand } from './operand.js';

/** The greatest bigint that arithmetic takes. */
export const GREATEST_TERM: number = 2 ** 53;
const DOUBLES = { lane: Lane.F64, big: false };

/** Whether 64-bit integers all lie where a double holds each exactly. */
export function fitDoubles({ machine, count }: Pick<Rows, 'machine' | 'count'>, lane: Lane, values: number): boolean {
  if (count === 0) return true;
  const report = boundsOf(machine, lane, values, count);
  return (
    boundAt(machine, lane, report + MIN) >= -GREATEST_TERM && boundAt(machine, lane, report + MAX) <= GREATEST_TERM
  );
}

/** The doubles that arithmetic takes for some numbers. A bigint that none holds is an error. */
export function asTerm(source: Operand): Operand {
  if (!source.big || (source.lane !== Lane.I64 && source.lane !== Lane.U64)) return seenAs(asDoubles(source), false);
  source.work.facts.hasChecks = true;
  return source.derive('term', DOUBLES, (rows) => {
    if (!fitDoubles(rows, source.lane, source.cleared(rows)))
      throw new Fallback('A bigint is too large for arithmetic.');
    return rows.vector(asDoubles(source)).address;
  });
}

/** A function that gives the address of a term's doubles, and the kernel's step through them. */
function reading(term: Operand): (rows: Rows) => [address: number, step: number] {
  const value = constantBehind(term)?.value;
  if (typeof value !== 'number') return (rows) => [rows.vector(term).address, 64];
  const eight = new Float64Array(8).fill(value);
  return (rows) => [rows.machine.stage(eight), 0];
}

/** An operator of the kernels, applied to doubles from left to right. The result is missing where any of them is. */
export function calculated(operator: number, terms: readonly Operand[], nanos = 0.25): Operand {
  const { work } = terms[0] as Operand;
  return work.once(`operator ${operator} ${terms.map(({ id }) => id)}`, () => {
    const readers = terms.map(reading);
    const nullable = terms.filter((term) => term.nullable);
    work.facts.cost += nanos * Math.max(1, terms.length - 1);
    return new Operand(work, { nullable: nullable.length > 0, ...DOUBLES }, (rows) => {
      const { machine, count } = rows;
      const [first, ...rest] = readers.map((read) => read(rows)) as [[number, number], ...[number, number][]];
      const address = machine.scratch(8 * count);
      machine.kernels.calculate(operator, ...first, ...(rest[0] ?? first), count, address);
      for (const next of rest.slice(1)) machine.kernels.calculate(operator, address, 64, ...next, count, address);
      return { address, present: nullable.reduce((mask, term) => both(rows, mask, rows.vector(term).present), 0) };
    });
  });
}

/** What JavaScript's arithmetic makes of some values, missing ones too. */
export function coerced(source: Operand, missing: MissingKind, takesDates: boolean): Operand {
  const { work, nullable } = source;
  if (source.dictionary || source.big || (source.dates && !takesDates))
    throw new NotComputable(`computes with ${source.big ? 'bigints' : 'values that are not numbers'}`);
  const doubles = asDoubles(asMilliseconds(source));
  if (!nullable) return doubles;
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

function applyToEach(
  apply: (...terms: number[]) => number,
  f64: Float64Array,
  firsts: number[],
  count: number,
  target: number,
): void {
  const [a = 0, b = 0] = firsts;
  if (firsts.length === 1) for (let i = 0; i < count; i++) f64[target + i] = apply(f64[a + i] as number);
  else if (firsts.length === 2)
    for (let i = 0; i < count; i++) f64[target + i] = apply(f64[a + i] as number, f64[b + i] as number);
  else for (let i = 0; i < count; i++) f64[target + i] = apply(...firsts.map((first) => f64[first + i] as number));
}

/** A function of doubles that are never missing, applied in a loop over the tile. Only the host's own gives the host's bits. */
export function scripted(name: string, apply: (...terms: number[]) => number, terms: readonly Operand[]): Operand {
  const { work } = terms[0] as Operand;
  return work.once(`scripted ${name} ${terms.map(({ id }) => id)}`, () => {
    work.facts.cost += 15;
    return new Operand(work, { nullable: false, ...DOUBLES }, (rows) => {
      const firsts = terms.map((term) => rows.vector(term).address / 8);
      const address = rows.machine.scratch(8 * rows.count);
      applyToEach(apply, rows.machine.f64, firsts, rows.count, address / 8);
      return { address, present: 0 };
    });
  });
}
