import { fieldsOf, restoring } from '../expressions/plan.js';
import { type AnySelector, identity, readerOf } from '../selectors/selector.js';
import type { Scope } from '../steps/scope.js';
import { feeding, fork, type Step } from '../steps/step.js';
import { type Fold, MOVING, type Nest } from './definition.js';
import { mappedUsage, using } from './usage.js';

/** A step that prepares rows for another, whose state it shares. */
export interface Relay<A> extends Step<A> {
  readonly inner: Step<A>;
}

/** `inner`, given what `selector` picks from each element. */
export function mappedFold<A>(selector: AnySelector, place: string, inner: Fold<A>): Fold<A> {
  const read = readerOf(selector, place);
  return {
    ...inner,
    accumulator: (container, element) => inner.accumulator(container, read(element)),
    usage: selector === identity ? inner.usage : mappedUsage(fieldsOf(selector), inner.usage, selector),
    codec: {
      write: inner.codec.write,
      read(input) {
        const outer = input.restoreElement;
        input.restoreElement = restoring(selector, input);
        const container = inner.codec.read(input);
        input.restoreElement = outer;
        return container;
      },
    },
    compile(scope: Scope): Relay<A> {
      const [mapped, prepare] = scope.mapped(selector, place);
      const step = inner.compile(mapped);
      const relay = feeding(step, (rows) => {
        prepare(rows);
        step.fold(rows);
      });
      return Object.assign(relay, { inner: step });
    },
  };
}

/** Folds side by side, whose container is the array of theirs. */
export function forkedFold(branches: readonly Fold<unknown>[]): Fold<unknown[]> {
  const nest: Nest<unknown[]> = {
    inners: branches,
    combine: (left, right, join) => branches.map((branch, i) => join.merge(branch, left[i], right[i])),
    pairs(left, right, visit) {
      for (const [i, branch] of branches.entries()) visit(branch, left?.[i], right[i]);
    },
  };
  return {
    nest,
    supplier: () => branches.map((branch) => branch.supplier()),
    accumulator(containers, element) {
      for (let i = 0; i < branches.length; i++) (branches[i] as Fold<unknown>).accumulator(containers[i], element);
    },
    combiner: (left, right) => nest.combine(left, right, MOVING),
    usage: using({ downstreams: branches }),
    codec: {
      write(out, containers) {
        for (const [i, branch] of branches.entries()) branch.codec.write(out, containers[i]);
      },
      read: (input) => branches.map((branch) => branch.codec.read(input)),
    },
    compile: (scope) => fork(branches.map((branch) => branch.compile(scope))),
  };
}
