// What `explain` says of a function that is called.

import { show } from '../core/errors.js';
import type { Obstacle } from '../expressions/functions/syntax.js';
import type { StandIns } from '../runtime/facts.js';

/** Why a function is called, with a cure if there is one. `given` serves only a selector or a predicate. */
export function adviceOn({ reason, isOuter }: Obstacle, standIns: StandIns | undefined, mayBeGiven: boolean): string {
  if (!isOuter) return `It ${reason}.`;
  if (standIns === undefined) return `It ${reason}, which is not looked up for so few rows, as calling is as quick.`;
  if (standIns.intrusion !== undefined)
    return `It ${reason}, which might change during the job, as ${standIns.intrusion}.${mayBeGiven ? ' Numbers, strings and frozen objects cannot, so given(values, (element, values) => …) has those read.' : ''}`;
  const cure =
    ' If that is plain data, or a function that only computes, hand it over with given(values, (element, values) => …).';
  return `It ${reason}, which is not found here.${mayBeGiven ? cure : ''}`;
}

/** How to have a function called less, if all that it reads of its row is one field of strings. */
export function lookupAdvice(name: string): string {
  const written = /^[\w ]*$/.test(name) ? `'${name}'` : show(name);
  return `If its result depends on that field alone, lookup(${written}, (value) => …) calls a function once for each different string.`;
}
