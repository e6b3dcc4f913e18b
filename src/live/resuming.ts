// How chunking and along go on counting from one call of an accumulator to the next.

import { type Count, countFold } from '../collectors/sums/count.js';
import type { ColumnKinds } from '../core/bytes.js';
import { Fallback } from '../core/fallback.js';
import type { Definition } from '../plan/definition.js';
import { forkedFold } from '../plan/folds.js';
import { apart } from '../plan/places.js';

/** The same collector, whose container also has the number of its elements. */
export function counted<R>(definition: Definition<unknown, R>): Definition<unknown, R> {
  const finisher = (pair: unknown, kinds?: ColumnKinds): R => definition.finisher((pair as unknown[])[0], kinds);
  return {
    ...forkedFold([definition, countFold]),
    plan: undefined,
    characteristics: definition.characteristics,
    finisher,
  };
}

/** A `counted` collector for the elements that follow those of a container. */
export function resumed<R>(definition: Definition<unknown, R>, container: unknown): Definition<unknown, R> {
  const [, { count }] = container as [unknown, Count];
  return {
    ...definition,
    ...apart(definition),
    compile(scope) {
      const step = definition.compile(scope);
      const { work } = scope;
      if (work.facts.countsSomeRows) throw new Fallback('The kernels do not know how many elements came before.');
      work.origin = count;
      work.facts.expectations.length = 0;
      return step;
    },
  };
}
