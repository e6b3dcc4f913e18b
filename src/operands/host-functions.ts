// The functions of Math that have no kernel. Only the host's own gives the host's bits.

import { Lane } from '../memory/storage.js';
import { asDoubles } from './conversions.js';
import { Operand } from './operand.js';

type Host = (...terms: number[]) => number;

/** V8 inlines a function only at a call site that has seen no other, so each of the common ones has its own. */
function applied(apply: Host, x: number, y: number): number {
  if (apply === Math.exp) return Math.exp(x);
  if (apply === Math.log) return Math.log(x);
  if (apply === Math.sin) return Math.sin(x);
  if (apply === Math.cos) return Math.cos(x);
  if (apply === Math.sign) return Math.sign(x);
  if (apply === Math.fround) return Math.fround(x);
  if (apply === Math.clz32) return Math.clz32(x);
  if (apply === Math.log10) return Math.log10(x);
  if (apply === Math.log2) return Math.log2(x);
  if (apply === Math.tanh) return Math.tanh(x);
  if (apply === Math.atan2) return Math.atan2(x, y);
  if (apply === Math.pow) return x ** y;
  return apply.length === 1 ? apply(x) : apply(x, y);
}

function applyToEach(apply: Host, f64: Float64Array, firsts: number[], count: number, target: number): void {
  const [a = 0, b = a] = firsts;
  if (firsts.length <= 2)
    for (let i = 0; i < count; i++) f64[target + i] = applied(apply, f64[a + i] as number, f64[b + i] as number);
  else for (let i = 0; i < count; i++) f64[target + i] = apply(...firsts.map((first) => f64[first + i] as number));
}

/** A function of numbers that are never missing, applied in a loop over the tile. */
export function scripted(apply: Host, operands: readonly Operand[]): Operand {
  const terms = operands.map(asDoubles);
  const { work } = terms[0] as Operand;
  return work.once(`scripted ${apply.name} ${terms.map(({ id }) => id)}`, () => {
    work.facts.cost += 15;
    return new Operand(work, { nullable: false, lane: Lane.F64, big: false }, (rows) => {
      const firsts = terms.map((term) => rows.vector(term).address / 8);
      const address = rows.machine.scratch(8 * rows.count);
      applyToEach(apply, rows.machine.f64, firsts, rows.count, address / 8);
      return { address, present: 0 };
    });
  });
}
