import { evaluate } from '#evaluate';
import { pathOf } from '../../columns/inner-fields.js';
import { annotation } from '../../core/annotation.js';
import { laterParameterIn, textOf, treeOf } from '../../core/function-tree.js';
import type { Reader } from '../../selectors/selector.js';
import type { DemandUse, Expression } from '../expression.js';
import { type Access, accessOf, FULL_ACCESS, waysAmong } from './access.js';
import type { Evaluation } from './evaluate.js';
import { MISLEADING, type Probes, passes } from './probes.js';
import { isKnown, Obstacle, partsOf, type Syntax, translate } from './syntax.js';
import type { Surroundings, Value, Values } from './values.js';

/** What is known of a user's function. */
export interface FunctionReading extends Access {
  readonly source: string;
  /** The formula that always gives what the function does, or why there is none. */
  readonly formula: Expression | Obstacle;
  /** The same formula as data, for workers. */
  readonly syntax?: Syntax | undefined;
  /** The fields whose own values its formula takes, as against fields within them. */
  readonly values?: readonly string[] | undefined;
  /** What its source takes for granted of its element's fields, as far as that can be read. Outer values add nothing, as only some jobs know them. */
  readonly demands: readonly DemandUse[];
  /** Whether a job that knows its surroundings may come to another reading. */
  readonly looksOutside: boolean;
  /** Whether it uses a second parameter, as a comparator does. */
  readonly takesMore?: boolean;
}

/** The demands of the largest parts of a function that are at hand. */
function demandsIn(syntax: Syntax): DemandUse[] {
  if (!isKnown(syntax)) return syntax.kind === 'operation' ? [...new Set(syntax.operands)].flatMap(demandsIn) : [];
  return translate(syntax).fields.filter((use) => typeof use === 'object' && use.kind === 'demand');
}

type Reading = Omit<FunctionReading, 'formula'>;

/** A reading with this formula. A formula shows better than a source what is read, and it changes nothing. */
function withFormula(reading: Reading, syntax: Syntax): FunctionReading {
  const parts = partsOf(syntax);
  const fields = parts.filter((part) => part.kind === 'field');
  return {
    ...reading,
    syntax,
    formula: translate(syntax),
    fields: parts.some(({ kind }) => kind === 'element') ? undefined : [...new Set(fields.map(({ name }) => name))],
    values: fields.flatMap(({ name, links }) => (links ? [] : name)),
    written: [],
    // The source also shows which objects are only tested, unless it hands its element on.
    waysRead: reading.fields
      ? reading.waysRead
      : () =>
          waysAmong(
            fields.map(({ name, links = [] }) => ({ path: [name, ...pathOf(links)], place: undefined })),
            [],
            false,
          ),
    changesDates: false,
    hasEffects: false,
    isPassing: true,
  };
}

const CACHED = 1024;
/** An inline arrow is a new function each time that its line runs, so what was read is kept by the text. */
const bySource = new Map<string, readonly [FunctionReading, Probes]>();
const byFunction = new WeakMap<object, FunctionReading>();

/** For each function that `given` made: the user's function, and the values that it is called with. */
export const givens = /* @__PURE__ */ annotation<readonly [compute: object, values: unknown]>();

function evaluateSelector(selector: Reader, surroundings: Surroundings | undefined): Evaluation {
  const given = givens.get(selector);
  const valuesFor = (evaluator: Values): Value =>
    surroundings ? evaluator.held(given?.[1], 'the values of given') : evaluator.lacking('is given values');
  return evaluate(
    given?.[0] ?? selector,
    (evaluator) => [{ kind: 'element' }, ...(given ? [valuesFor(evaluator)] : [])],
    // Whoever hands a table over wants it read, however large it is.
    surroundings && given ? { ...surroundings, mostEntries: Infinity } : surroundings,
  );
}

function readSource(selector: Reader, source: string): readonly [FunctionReading, Probes] {
  const tree = treeOf(source);
  const takesMore = Boolean(tree && !givens.get(selector) && laterParameterIn(tree));
  const { syntax, obstacle, probes, looksOutside } = takesMore
    ? { syntax: undefined, obstacle: new Obstacle('takes more than an element'), probes: [], looksOutside: false }
    : evaluateSelector(selector, undefined);
  const reading = { ...accessOf(tree), source, looksOutside, takesMore, demands: syntax ? demandsIn(syntax) : [] };
  return [obstacle ? { ...reading, formula: obstacle } : withFormula(reading, syntax as Syntax), probes];
}

/** Reads a user's function from its source. No code is made of that, but a function that names a global is called on made-up elements. */
export function readFunction(selector: Reader): FunctionReading {
  let reading = byFunction.get(selector);
  if (reading !== undefined) return reading;
  const given = givens.get(selector);
  const source = textOf(given?.[0] ?? selector);
  const key = given ? `given ${source}` : source;
  const known = bySource.get(key) ?? readSource(selector, source);
  if (bySource.size === CACHED) bySource.clear();
  // Different native functions may have one text.
  if (!source.includes('[native code]')) bySource.set(key, known);
  const [own, probes] = known;
  if (probes.length === 0) return own;
  reading = passes(selector, probes)
    ? own
    : { ...own, ...accessOf(treeOf(source)), syntax: undefined, demands: [], looksOutside: true, formula: MISLEADING };
  byFunction.set(selector, reading);
  return reading;
}

/** A function of which `readFunction` gives this reading. */
function standIn(reading: FunctionReading, otherwise?: Reader): Reader {
  const { formula } = reading;
  const compute: Reader = (element) => (formula instanceof Obstacle ? otherwise?.(element) : formula.read(element));
  byFunction.set(compute, reading);
  return compute;
}

/** The function that some syntax spells. On a worker, it stands for a user's function. */
export function formula(syntax: Syntax): Reader {
  return standIn(withFormula({ ...FULL_ACCESS, source: '', demands: [], looksOutside: false }, syntax));
}

/** What stands for a user's function in one job, with its outer values as they are now. */
export function readInSurroundings(selector: Reader, surroundings: Surroundings): Reader {
  const reading = readFunction(selector);
  const { syntax, obstacle, probes } = evaluateSelector(selector, surroundings);
  if (obstacle || !passes(selector, probes)) return standIn({ ...reading, formula: obstacle ?? MISLEADING }, selector);
  return standIn(withFormula(reading, syntax as Syntax));
}
