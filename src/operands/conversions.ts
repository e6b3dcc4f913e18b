import { Fallback } from '../core/fallback.js';
import { Lane } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import type { BinEdges } from '../selectors/bin-edges.js';
import type { Family } from '../selectors/family.js';
import { Operand } from './operand.js';

/** Values of `lane` that `convert` writes. Where it refuses one, the plain functions find it and say what is wrong. */
function converted(
  source: Operand,
  name: string,
  lane: Lane,
  convert: (rows: Rows, from: number, to: number) => unknown,
): Operand {
  return source.derive(name, { lane, big: false }, (rows) => {
    const from = source.cleared(rows);
    const to = rows.machine.scratch(8 * rows.count);
    if (convert(rows, from, to) === 0) throw new Fallback('A value does not fit its collector.');
    return to;
  });
}

/** The nearest doubles, in F64 lanes. */
export function asDoubles(source: Operand): Operand {
  if (source.lane === Lane.F64) return source;
  return converted(source, 'doubles', Lane.F64, ({ machine, count }, from, to) =>
    machine.kernels.toDoubles(source.lane, from, count, to),
  );
}

/** The numbers that a family takes, checked. They keep their lane wherever it holds them as they are. */
export function asFamily(source: Operand, family: Family, owner: string): Operand {
  const { lane } = source;
  if (source.dictionary || source.dates)
    throw new Fallback(`${owner} is given values that are not numbers, and its kernels take only those.`);
  if (lane === Lane.I32 || family === 'Exact') return source;
  if (family === 'Double') return asDoubles(source);
  source.work.facts.hasChecks ||= family === 'Int' || lane === Lane.F64;
  if (family === 'Int')
    return converted(source, 'ints', Lane.I32, ({ machine, count }, from, to) =>
      machine.kernels.toInts(lane, from, count, to),
    );
  if (lane !== Lane.F64) return source;
  return converted(source, 'longs', lane, ({ machine, count }, from, to) =>
    machine.kernels.toSafeIntegers(from, count, to),
  );
}

/** The same values, which JavaScript is to see as bigints or as numbers. */
export function seenAs(source: Operand, big: boolean): Operand {
  return source.big === big
    ? source
    : source.derive('retyped', { lane: source.lane, big }, (rows) => rows.vector(source).address);
}

/** The same values, with a date as its milliseconds. */
export function asMilliseconds(source: Operand): Operand {
  return source.dates
    ? source.derive('milliseconds', { lane: Lane.F64, big: false }, (rows) => rows.vector(source).address)
    : source;
}

/** The lower edge of each value's bin. */
export function binned(values: Operand, edges: BinEdges): Operand {
  const { start, step, divisor, reach } = edges.formula;
  values.work.facts.cost += 1;
  const lower = converted(
    asDoubles(values),
    `bins ${edges.width} ${edges.origin}`,
    Lane.F64,
    ({ machine, count }, from, to) => {
      if (machine.kernels.binEdges(from, count, start, step, divisor, reach, to)) return;
      for (let i = 0; i < count; i++) machine.f64[to / 8 + i] = edges.below(machine.f64[from / 8 + i] as number);
    },
  );
  // From the origin -0, an edge may be either zero.
  return Object.assign(lower, { bins: Object.is(edges.origin, -0) ? undefined : edges });
}

/** The same values, which leave to the four functions any rows of which one is missing, or fails `isFit`. */
export function required(values: Operand, isFit?: (rows: Rows) => number): Operand {
  if (!values.nullable && isFit === undefined) return values;
  const { work, lane, big, dates, dictionary, range } = values;
  work.facts.hasChecks = true;
  return new Operand(work, { lane, big, dates, dictionary, range, nullable: false }, (rows) => {
    const { address, present } = rows.vector(values);
    const fit = isFit ? isFit(rows) : present;
    if (fit !== 0 && rows.machine.kernels.countSet(fit, rows.count) < rows.count)
      throw new Fallback('A function meets a value that the kernels do not take.');
    return { address, present: 0 };
  });
}
