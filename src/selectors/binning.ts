import { requireNumber } from '../core/arguments.js';
import type { ByteReader } from '../core/bytes.js';
import { fieldsOf, type Plan, planOf, withPlan } from '../core/plan.js';
import { BinEdges } from './bin-edges.js';
import { numberReader } from './family.js';
import { type AnySelector, identity, type Numeric, type Selector } from './selector.js';

/** A classifier that gives the lower edge of a value's bin, and `null` for a missing value. A date counts as its milliseconds. */
export function binning<T>(
  selector: Selector<T, Numeric | Date>,
  width: number,
  origin = 0,
): (element: T) => number | null {
  const read = numberReader(selector as AnySelector, 'Double', 'binning', true);
  requireNumber(width, 'the width of binning', 'a finite number above 0', (value) => value > 0 && value < Infinity);
  requireNumber(origin, 'the origin of binning', 'a finite number', Number.isFinite);
  const edges = new BinEdges(width, origin);
  const classify = (element: T): number | null => {
    const value = read(element) as number | undefined;
    return value === undefined ? null : edges.below(value);
  };
  return withPlan(classify, 'binning', [selector, width, origin], fieldsOf(selector));
}

/** A function that turns what `selector` gave when a record was saved into what it gives for the same bin now. */
export function restoring(selector: unknown, input: ByteReader): (saved: unknown) => unknown {
  if (selector === identity) return input.restoreElement;
  const plan = planOf(selector);
  if (plan?.factory !== 'binning') return identity;
  return (saved) => (typeof saved === 'number' ? edgesOf(plan).restored(saved) : saved);
}

const edgesByPlan = new WeakMap<Plan, BinEdges>();

/** The edges of the `binning` that has this plan. */
export function edgesOf(plan: Plan): BinEdges {
  const edges = edgesByPlan.get(plan) ?? new BinEdges(plan.args[1] as number, plan.args[2] as number);
  edgesByPlan.set(plan, edges);
  return edges;
}
