import { Evaluator } from './evaluator.js';
import { type Probes, probesOf } from './probes.js';
import { Obstacle, type Syntax } from './syntax.js';
import type { Surroundings, Value, Values } from './values.js';

/** What running a function's tree has given. */
export interface Evaluation {
  /** It may have parts that are not at hand. */
  readonly syntax?: Syntax | undefined;
  readonly obstacle?: Obstacle | undefined;
  /** The trials that the function must pass, for the syntax to count. */
  readonly probes: Probes;
  readonly looksOutside: boolean;
}

/** Runs a function's tree on some arguments. */
export function evaluate(
  compute: object,
  argsFor: (values: Values) => Value[],
  surroundings: Surroundings | undefined,
): Evaluation {
  const evaluator = new Evaluator(surroundings);
  const { assumed } = evaluator;
  let syntax: Syntax | undefined;
  try {
    syntax = evaluator.syntaxOf(evaluator.invoke({ kind: 'held', value: compute, name: 'it' }, argsFor(evaluator)));
    if (evaluator.lack !== undefined) throw new Obstacle(evaluator.lack, true);
    return { syntax, probes: surroundings || assumed.size > 0 ? probesOf(syntax, assumed) : [], looksOutside: false };
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    return { syntax, obstacle: error, probes: [], looksOutside: evaluator.looksOutside };
  }
}
