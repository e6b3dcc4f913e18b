// The steps of the collectors that keep all their elements. The four functions would make an object of every row to get them.

import { LogCursor } from '../../columns/value-log.js';
import { watchHeap } from '../../core/heap-guard.js';
import { listBy } from '../../core/list-by.js';
import { ELEMENT } from '../../expressions/expression.js';
import { hasUnknownTypes } from '../../operands/comparisons.js';
import type { Operand } from '../../operands/operand.js';
import { noKernel } from '../../plan/definition.js';
import { identity } from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import { logStep, rowNumbers } from '../../steps/log-step.js';
import type { Scope } from '../../steps/scope.js';
import { fork, reshaped, type Step } from '../../steps/step.js';
import { valuesStep } from '../../steps/values-step.js';

/** The operand of elements that are fields of a table's rows, or are computed from those, if it tells them as JavaScript sees them. */
function valuesIn(scope: Scope): Operand | undefined {
  const operand = scope.work.frame.isTable && !scope.hasObjects ? scope.kernelOperand(identity) : undefined;
  const mayBeMissing = (operand?.nullable || operand?.dictionary) && !hasUnknownTypes(scope.work);
  return mayBeMissing && scope.missingKind(ELEMENT) !== 'null' ? undefined : operand;
}

/** Each group's elements, in order. Rows are worth it only after a filter, which spares making those that fail. */
export function listStep(scope: Scope, owner: string): Step<unknown[]> {
  const { work } = scope;
  if (scope.hasRows && work.facts.hasConditions) {
    const numbers = valuesStep(scope, rowNumbers(work));
    const elementAt = scope.elementsFor(owner, () => numbers.everyValue() as number[]);
    const step = reshaped(numbers, (parts) => {
      const elements: unknown[] = [];
      for (const part of parts) for (const row of part) watchHeap(elements.push(elementAt(row as number)), owner);
      return elements;
    });
    return { ...step, commutative: false };
  }
  const operand = scope.hasRows ? undefined : valuesIn(scope);
  return reshaped(logStep(scope, operand ?? noKernel(owner)()), (log) => {
    const cursor = new LogCursor(log);
    return listBy(log.length, (position) => cursor.at(position));
  });
}

/** Each group's different elements, in order of first encounter. */
export function setStep(scope: Scope, owner: string): Step<unknown[]> {
  if (scope.hasRows || valuesIn(scope) === undefined) noKernel(owner)();
  const step = new GroupStep(scope, [scope.keys(identity, owner, false)], fork([]));
  return reshaped(step, ({ size, idAt }) => listBy(size, (position) => step.keyOf(idAt(position), 0)));
}
