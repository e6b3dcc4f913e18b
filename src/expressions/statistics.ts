import type { ColumnRange } from './column-range.js';
import type { Expression, Statistics } from './expression.js';
import { functionsAmong } from './field-use.js';
import { readFunction } from './functions/read-function.js';
import { Obstacle } from './functions/syntax.js';

/** What the ranges of some rows' columns tell of expressions. */
export function statisticsBy(rangeOfField: (name: string) => ColumnRange | undefined): Statistics {
  const statistics: Statistics = {
    rangeOf(expression) {
      if (expression.kind === 'field') return rangeOfField(expression.name);
      if (expression.kind !== 'operation' || !expression.operation.keepsBounds) return undefined;
      const range = statistics.rangeOf(expression.operands[0] as Expression);
      return range?.mayBeMissing ? undefined : range;
    },
    mayPass(predicates) {
      for (const predicate of predicates) {
        const formula = predicate.kind === 'function' ? readFunction(predicate.read).formula : predicate;
        if (formula instanceof Obstacle) return true;
        if (formula.kind === 'operation' && formula.operation.mayPass?.(statistics, formula.operands) === false)
          return false;
        // A function that does more than compute must see every row that reaches it.
        if (functionsAmong(predicate.fields).some((reading) => reading.formula instanceof Obstacle)) return true;
      }
      return true;
    },
  };
  return statistics;
}
