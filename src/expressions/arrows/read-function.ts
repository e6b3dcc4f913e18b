import type { Reader } from '../../selectors/selector.js';
import type { DemandUse, Expression } from '../expression.js';
import type { FieldUses } from './fields-computed.js';
import { fieldUsesIn } from './fields-computed.js';
import type { FieldAccess } from './fields-read.js';
import { FULL_ACCESS, fieldAccessOf, isOdd, mayReadLater } from './fields-read.js';
import { LONGEST_SOURCE, parse, partsOf, type Syntax } from './parser.js';
import { type Probes, passes, probesOf } from './probes.js';
import { spellingOf } from './spelling.js';
import { Obstacle } from './tokens.js';
import { translate } from './translate.js';

/** What the source of a user's function shows. */
export interface FunctionReading extends FieldAccess {
  readonly source: string;
  /** The formula that always gives what the function does, or why there is none. */
  readonly formula: Expression | Obstacle;
  /** How to write it with the public formulas, where only an outer variable keeps it from being one. */
  readonly spelling: string | undefined;
  /** The fields whose own values its formula takes, as against fields within them. */
  readonly values?: readonly string[] | undefined;
  /** What it takes for granted of its element's fields, as far as it can be parsed. */
  readonly demands: readonly DemandUse[];
  /** The fields that its text computes with, and those whose type it tests. */
  readonly uses: () => FieldUses;
  /** Whether it is sure to be done with its element when it returns, and to change nothing in it. */
  readonly isPassing: boolean;
}

const CACHED = 1024;
/** An inline arrow is a new function each time that its line runs, so what was read is kept by the text. */
const bySource = new Map<string, FunctionReading & { readonly probes: Probes }>();
const byFunction = new WeakMap<object, FunctionReading>();

/** The demands of the largest parts of a function that are formulas. */
function demandsIn(syntax: Syntax): DemandUse[] {
  try {
    return translate(syntax).fields.filter((use) => typeof use === 'object' && use.kind === 'demand');
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    return syntax.kind === 'operation' ? syntax.operands.flatMap(demandsIn) : [];
  }
}

function read(source: string): FunctionReading & { readonly probes: Probes } {
  let expression: Syntax | undefined;
  let known: FieldUses | undefined;
  const uses = (): FieldUses => (known ??= fieldUsesIn(source));
  const fieldsOfParts = (parts: readonly Syntax[]): string[] | undefined =>
    parts.some(({ kind }) => kind === 'element')
      ? undefined
      : [...new Set(parts.flatMap((part) => (part.kind === 'field' ? [part.name] : [])))];
  try {
    expression = parse(source);
    const formula = translate(expression);
    return {
      source,
      formula,
      spelling: undefined,
      fields: fieldsOfParts(partsOf(expression)),
      written: [],
      values: partsOf(expression).flatMap((part) => (part.kind === 'field' && !part.links ? part.name : [])),
      demands: demandsIn(expression),
      uses,
      isPassing: true,
      probes: probesOf(expression),
    };
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    const access =
      expression && !isOdd(source)
        ? { fields: fieldsOfParts(partsOf(expression)), written: [] }
        : source.length > 10 * LONGEST_SOURCE
          ? FULL_ACCESS
          : fieldAccessOf(source);
    return {
      source,
      formula: error,
      spelling: expression && spellingOf(expression),
      ...access,
      demands: expression && !isOdd(source) ? demandsIn(expression) : [],
      uses,
      isPassing: access.written?.length === 0 && !mayReadLater(source),
      probes: [],
    };
  }
}

function readOnce(source: string): FunctionReading & { readonly probes: Probes } {
  let known = bySource.get(source);
  if (known !== undefined) return known;
  known = read(source);
  if (bySource.size === CACHED) bySource.clear();
  bySource.set(source, known);
  return known;
}

/** On a worker, what stands for a user's function whose source the calling thread has found to be a formula. */
export function arrow(source: string): Reader {
  const reading = readOnce(source);
  const compute: Reader = (element) => (reading.formula as Expression).read(element);
  byFunction.set(compute, reading);
  return compute;
}

/** Reads a user's function. Nothing is evaluated, but one that names a global is called on a few made-up elements. */
export function readFunction(compute: Reader): FunctionReading {
  let reading = byFunction.get(compute);
  if (reading !== undefined) return reading;
  const source = Function.prototype.toString.call(compute);
  const known = readOnce(source);
  if (known.probes.length === 0) return known;
  reading = passes(compute, known.probes)
    ? known
    : { ...known, demands: [], formula: new Obstacle('names a Math or an undefined of its own') };
  byFunction.set(compute, reading);
  return reading;
}
