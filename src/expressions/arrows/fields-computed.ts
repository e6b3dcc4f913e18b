import { LONGEST_SOURCE } from './parser.js';
import type { Token } from './tokens.js';
import { Obstacle, Tokens } from './tokens.js';

/** Stands among the fields for the element itself. */
export const WHOLE = '';

const ARITHMETIC = ['-', '*', '/', '%', '**'];

/** The tokens of a source, up to the first that cannot be read. */
function tokensOf(source: string): Token[] {
  const all: Token[] = [];
  try {
    for (const tokens = new Tokens(source); tokens.current.text !== ''; ) all.push(tokens.next());
  } catch (error) {
    if (!(error instanceof Obstacle || error instanceof SyntaxError)) throw error;
  }
  return all;
}

/** Where a function's text reads a field of its element: the name, and the positions before and after that. */
function readsIn(tokens: readonly Token[]): [name: string, before: number, after: number][] {
  const texts = tokens.map(({ text }) => text);
  const open = texts[1] === '=>' ? -1 : texts.indexOf('(');
  const isPattern = texts[open + 1] === '{';
  const body = isPattern ? texts.indexOf('}', open) : open + 1;
  const fields = new Map<string, string>();
  for (let i = open + 2; isPattern && i < body; i += texts[i + 1] === ':' ? 4 : 2)
    fields.set(texts[texts[i + 1] === ':' ? i + 2 : i] as string, String(tokens[i]?.value ?? texts[i]));
  return tokens.flatMap(({ text }, i): [string, number, number][] => {
    if (i <= body || texts[i - 1] === '.') return [];
    if (isPattern) return fields.has(text) ? [[fields.get(text) as string, i - 1, i + 1]] : [];
    if (text !== texts[body]) return [];
    if (texts[i + 1] === '.' || texts[i + 1] === '?.') return [[texts[i + 2] as string, i - 1, i + 3]];
    const key = tokens[i + 2]?.value;
    return texts[i + 1] === '[' && typeof key === 'string' ? [[key, i - 1, i + 4]] : [[WHOLE, i - 1, i + 1]];
  });
}

/** What a function's text does with the fields of its element. */
export interface FieldUses {
  /** Those that it computes with as they are. Under + in a function that has a string, it may be joining them instead. */
  readonly computed: readonly string[];
  /** Those of them that it only adds, which joins them if they are text. */
  readonly added: readonly string[];
  /** Those whose type it tests, or that it compares with a string. Its writer knows that they may be text. */
  readonly tested: readonly string[];
}

/** What a function with this source does with its fields. */
export function fieldUsesIn(source: string): FieldUses {
  const tokens = source.length > LONGEST_SOURCE ? [] : tokensOf(source);
  const textAt = (i: number): string => tokens[i]?.text ?? '';
  const isString = (i: number): boolean => typeof tokens[i]?.value === 'string' && textAt(i - 1) !== '[';
  const operators = tokens.some((_, i) => isString(i)) ? ARITHMETIC : [...ARITHMETIC, '+'];
  const [computed, converted, known] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const [name, before, after] of readsIn(tokens)) {
    const [left, right] = [textAt(before), textAt(after)];
    const followsValue =
      tokens[before - 1]?.kind !== 'sign' ? textAt(before - 1) !== 'return' : /^[)\]]$/.test(textAt(before - 1));
    const isConverted = left === '+' && !followsValue;
    const isCompared = (/^[=!]=/.test(right) && isString(after + 1)) || (/^[=!]=/.test(left) && isString(before - 1));
    const isChecked = left === 'typeof' || /^is(NaN|Finite)$/.test(left === '(' ? textAt(before - 1) : '');
    if (isCompared || isChecked) known.add(name);
    if (isConverted || ['.', '?.', '[', '('].includes(right)) continue;
    const isArgumentOfMath = left === '(' && textAt(before - 3) === 'Math';
    if (operators.includes(left) || operators.includes(right) || isArgumentOfMath) computed.add(name);
    if (ARITHMETIC.includes(left) || ARITHMETIC.includes(right) || isArgumentOfMath) converted.add(name);
  }
  return {
    computed: [...computed].filter((name) => !known.has(name)),
    added: [...computed].filter((name) => !converted.has(name)),
    tested: [...known],
  };
}
