// What is wrong with a line, in words.

import { failure, messageOf, show } from '../../core/errors.js';
import { typesOption } from '../options.js';
import { ON_BAD_ROW } from '../text/cell-errors.js';
import { LONGEST_ROW } from '../text/ranges.js';
import { DEEPEST } from './range.js';
import { withNonFinite } from './values.js';

/** Why a line cannot be read. */
export class LineFault {
  constructor(
    readonly reason: string,
    readonly cure: string = ON_BAD_ROW,
    readonly isPastLimit = false,
  ) {}

  /** The error for it, at a line of a file. */
  errorAt({ file, line }: { file: string; line: number }): Error {
    return this.errorIn(`${file}, line ${line}`);
  }

  errorIn(place: string): Error {
    const message = `Cannot read ${place}. ${this.reason} ${this.cure}`;
    return this.isPastLimit ? failure(RangeError, 'LIMIT', message) : failure(TypeError, 'NDJSON', message);
  }
}

/** The fault of a line that is past the limit on length. No option passes over one, as its end is not looked for. */
export const TOO_LONG: LineFault = new LineFault(
  `A line may have ${LONGEST_ROW / 2 ** 20} MB, and this has more.`,
  'Check that a line feed follows each object.',
  true,
);

/** How deep a line nests at most, and at its end. A string that is never closed counts as a level. */
function depthsOf(text: string): { most: number; last: number } {
  let [most, last, isInString] = [0, 0, false];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') isInString = !isInString;
    else if (isInString) i += Number(character === '\\');
    else if (character === '{' || character === '[') most = Math.max(most, ++last);
    else if (character === '}' || character === ']') last--;
  }
  return { most, last: last + Number(isInString) };
}

function refusalOf(text: string, cause: unknown): LineFault {
  const start = text.trim();
  if (start === '{' || /^\{\s*"[^"]*":\s*[[{]$/.test(start))
    return new LineFault(
      'Its object goes on in the next line.',
      'Put each object on one line, as jq -c . does; or read one document with JSON.parse.',
    );
  if (start[0] !== '{') return new LineFault(`${show(text)} is no JSON object.`);
  if (/\}\r\{/.test(text))
    return new LineFault('Its objects are parted by carriage returns alone.', 'Save it with line feeds.');
  if (depthsOf(text).last > 0) return new LineFault('The line is cut short: its object is never closed.');
  // The engine's message may quote the line.
  const why = messageOf(cause).replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1));
  return new LineFault(`It is not valid JSON (${why}).`);
}

/** A line without the byte order mark that it may start with. */
function withoutMark(text: string): string {
  return text.includes('\ufeff') ? text.replace(/^[ \t\r]*\ufeff/, '') : text;
}

/** The names of the fields that hold a bare NaN or infinity, if nothing else is wrong with a line, and none stands in a list. */
function nonFiniteFieldsIn(text: string): string[] | undefined {
  const mark = '\0not finite';
  const namesIn = (value: unknown, path: readonly string[]): (string | undefined)[] => {
    if (typeof value !== 'object' || value === null) return value === mark ? [path.join('.')] : [];
    const names = Object.entries(value).flatMap(([name, inner]) => namesIn(inner, [...path, name]));
    return Array.isArray(value) ? names.map(() => undefined) : names;
  };
  const marked = withNonFinite(text, () => JSON.stringify(mark));
  const object = marked === text ? undefined : objectIn(marked);
  const names = object === undefined || object instanceof LineFault ? [undefined] : namesIn(object, []);
  return names.includes(undefined) ? undefined : (names as string[]);
}

/** A line's JSON with its object; or its fault; or `undefined` if it is blank. A field that is declared a number may hold a bare NaN or infinity. */
export function parsedLine(
  text: string,
  types: Readonly<Record<string, string>>,
): [json: string, object: Record<string, unknown>] | LineFault | undefined {
  const json = withoutMark(text);
  const object = objectIn(json);
  if (!(object instanceof LineFault)) return object && [json, object];
  const names = nonFiniteFieldsIn(json);
  if (names === undefined) return object;
  const undeclared = names.filter((name) => types[name] !== 'number');
  if (undeclared.length === 0) return parsedLine(withNonFinite(json, JSON.stringify), types);
  const cure = `Give ${typesOption(undeclared, 'number')} to read it as that number. ${ON_BAD_ROW}`;
  return new LineFault(`It is not valid JSON (field ${show(undeclared[0])} has a bare NaN or infinity).`, cure);
}

/** The object on a line, or its fault; `undefined` if it is blank. */
function objectIn(text: string): Record<string, unknown> | LineFault | undefined {
  if (text[0] !== '{' && /^[ \t\r]*$/.test(text)) return undefined;
  if (text.length > DEEPEST && depthsOf(text).most > DEEPEST)
    return new LineFault(`A line may nest ${DEEPEST} levels deep, and this nests deeper.`, ON_BAD_ROW, true);
  try {
    const value: unknown = JSON.parse(text);
    const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isObject ? (value as Record<string, unknown>) : new LineFault(`${show(text)} is no JSON object.`);
  } catch (cause) {
    return refusalOf(text, cause);
  }
}

/** The fault of a line, if it has one whatever the types are. */
export function faultIn(text: string): LineFault | undefined {
  const found = withNonFinite(text, () => '0') === text ? objectIn(withoutMark(text)) : undefined;
  return found instanceof LineFault ? found : undefined;
}
