// The functions of Math that have no kernel. Only the host's own gives the host's bits.

import { Lane } from '../memory/storage.js';
import { asDoubles } from './conversions.js';
import { Operand } from './operand.js';

type Host = (...terms: number[]) => number;

/** The functions that `applyToEach` knows, in its order. */
const NAMES =
  'exp log sin cos pow sign fround atan2 tanh log10 log2 tan atan acos asin cbrt expm1 log1p clz32 sinh cosh'.split(
    ' ',
  );

/** V8 computes a function in place, with no number boxed, only at a call site that has seen no other. So each has its own. */
function applyToEach(which: number, xs: Float64Array, ys: Float64Array, results: Float64Array): void {
  for (let i = 0; i < results.length; i++) {
    const x = xs[i] as number;
    // biome-ignore format: a table
    switch (which) {
      case 0: results[i] = Math.exp(x); break;
      case 1: results[i] = Math.log(x); break;
      case 2: results[i] = Math.sin(x); break;
      case 3: results[i] = Math.cos(x); break;
      case 4: results[i] = x ** (ys[i] as number); break;
      case 5: results[i] = Math.sign(x); break;
      case 6: results[i] = Math.fround(x); break;
      case 7: results[i] = Math.atan2(x, ys[i] as number); break;
      case 8: results[i] = Math.tanh(x); break;
      case 9: results[i] = Math.log10(x); break;
      case 10: results[i] = Math.log2(x); break;
      case 11: results[i] = Math.tan(x); break;
      case 12: results[i] = Math.atan(x); break;
      case 13: results[i] = Math.acos(x); break;
      case 14: results[i] = Math.asin(x); break;
      case 15: results[i] = Math.cbrt(x); break;
      case 16: results[i] = Math.expm1(x); break;
      case 17: results[i] = Math.log1p(x); break;
      case 18: results[i] = Math.clz32(x); break;
      case 19: results[i] = Math.sinh(x); break;
      default: results[i] = Math.cosh(x);
    }
  }
}

function callForEach(apply: Host, f64: Float64Array, firsts: readonly number[], count: number, target: number): void {
  const [a = 0, b = 0, c = 0] = firsts;
  for (let i = 0; i < count; i++) {
    const x = f64[a + i] as number;
    if (firsts.length === 1) f64[target + i] = apply(x);
    else if (firsts.length === 2) f64[target + i] = apply(x, f64[b + i] as number);
    else if (firsts.length === 3) f64[target + i] = apply(x, f64[b + i] as number, f64[c + i] as number);
    else f64[target + i] = apply(...firsts.map((first) => f64[first + i] as number));
  }
}

/** A function of Math, of numbers that are never missing, applied in a loop over the tile. */
export function scripted(name: string, apply: Host, operands: readonly Operand[]): Operand {
  const terms = operands.map(asDoubles);
  const [{ work }, which] = [terms[0] as Operand, NAMES.indexOf(name)];
  return work.once(`scripted ${name} ${terms.map(({ id }) => id)}`, () => {
    work.facts.cost += 15;
    return new Operand(work, { nullable: false, lane: Lane.F64, big: false }, (rows) => {
      const { machine, count } = rows;
      const firsts = terms.map((term) => rows.vector(term).address / 8);
      const address = machine.scratch(8 * count);
      const from = (first = 0): Float64Array => machine.f64.subarray(first, first + count);
      if (which < 0) callForEach(apply, machine.f64, firsts, count, address / 8);
      else applyToEach(which, from(firsts[0]), from(firsts[1]), from(address / 8));
      return { address, present: 0 };
    });
  });
}
