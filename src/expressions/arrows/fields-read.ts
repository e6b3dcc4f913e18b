/** The name of a variable or a field. */
export const NAME: string = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
/** A function's start, with its parameter: a bare name, one in brackets, or a pattern. */
export const HEAD: RegExp = new RegExp(
  String.raw`^(?:(${NAME})\s*=>|(?:function\s*)?(?:${NAME})?\s*\(\s*(?:(${NAME})|\{([\w\s$,:]*)\})\s*\))`,
  'u',
);
/** A name, with the dot before it, and the field that is read from it unless that is called as a method. */
const USE = new RegExp(
  String.raw`((?<!\.\.)\.)?(${NAME})(?=(?:\??\.(${NAME})(?![\p{ID_Continue}$]|[\s)]*(?:\?\.\s*)?[(\x60]|[\s)]*/[*/]))?)`,
  'gu',
);
/** Spellings under which a function may reach its element in ways that its text does not show. */
const ODD = /\\u|[\u200c\u200d]|\b(?:arguments|eval|with)\b|\[native code\]|<!--|-->/;

/** A field whose name is in a variable or a string, unless that is called as a method. */
const COMPUTED = /(?:\?\.)?\[(?:[\w$.]+|'[^'\\]*'|"[^"\\]*")\](?![\s)]*(?:(?:\?\.\s*)?[(`]|\/[*/]))/y;
/** What follows a field that is changed. */
export const ASSIGNED_AFTER: RegExp =
  /[\s)]*(?:\+\+|--|(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)?=(?![=>])|(?:of|in)\b)/y;
/** What goes before one. A comment may hide an operator, so it counts as one. */
export const ASSIGNED_BEFORE: RegExp = /(?<=(?:\+\+|--|\bdelete|\*\/|\/\/.*[\r\n\u2028\u2029])[\s(]*)/y;
/** The end of a pattern that is assigned to. Any of the fields may stand in it. */
const DESTRUCTURING = /[\]}]\s*(?:=(?![=>])|(?:of|in)\b|\/[*/])/;

/** What a function can do with the fields of its element. */
export interface FieldAccess {
  /** The only fields that it can see; `undefined` if it may see more. */
  readonly fields: readonly string[] | undefined;
  /** The only fields that it can change; `undefined` if it may change or add any. */
  readonly written: readonly string[] | undefined;
}

/** The access of a function that has to be trusted with its whole element. */
export const FULL_ACCESS: FieldAccess = { fields: undefined, written: undefined };

/** Whether a source is spelled so that its text does not show what it reads. */
export function isOdd(source: string): boolean {
  return ODD.test(source);
}

/** Whether a source calls one of the methods that change a `Date`. */
export function changesDates(source: string): boolean {
  return /\bset(?:UTC)?(?:FullYear|Year|Month|Date|Hours|Minutes|Seconds|Milliseconds|Time)\b/.test(source);
}

/** Whether a sticky pattern matches at a position. */
export function matchesAt(pattern: RegExp, text: string, position: number): boolean {
  pattern.lastIndex = position;
  return pattern.test(text);
}

/** What a function with this source can do. It goes by the bare text, so a word in a string can only make it more careful. */
export function fieldAccessOf(source: string): FieldAccess {
  const head = HEAD.exec(source);
  if (head === null || isOdd(source)) return FULL_ACCESS;
  const [whole, bare, bracketed, pattern] = head;
  const body = source.slice(whole.length);
  if (pattern !== undefined) {
    const fields = pattern.split(',').flatMap((part) => part.match(/[\w$]+/)?.[0] ?? []);
    // A number names the field that it prints as, which need not be how it is written.
    if (fields.some((name) => /^\d/.test(name))) return FULL_ACCESS;
    return { fields, written: changesDates(body) ? fields : [] };
  }
  const [fields, written] = [new Set<string>(), new Set<string>()];
  let isNamed = true;
  for (const { 1: dot, 2: name = '', 3: field, index } of body.matchAll(USE)) {
    if (name !== (bare ?? bracketed) || dot !== undefined) continue;
    const isAssigned = (end: number): boolean =>
      matchesAt(ASSIGNED_AFTER, body, end) || matchesAt(ASSIGNED_BEFORE, body, index);
    if (field !== undefined) {
      fields.add(field);
      if (isAssigned(body.indexOf(field, index + name.length) + field.length)) written.add(field);
    } else if (matchesAt(COMPUTED, body, index + name.length) && !isAssigned(COMPUTED.lastIndex)) isNamed = false;
    else return FULL_ACCESS;
  }
  const mayWriteAny = changesDates(body) || DESTRUCTURING.test(body);
  if (!isNamed) return mayWriteAny ? FULL_ACCESS : { fields: undefined, written: [...written] };
  return { fields: [...fields], written: [...(mayWriteAny ? fields : written)] };
}

/** The start of a function within another, or of a method: a bracket before a brace that no keyword of a statement opened. */
const INNER_FUNCTION =
  /=>|\b(?:function|class)\b|\)\s*\/[*/]|(?<!\b(?:if|for|while|switch|catch)\s*\((?:[^()'"`/]|\([^()'"`/]*\))*)\)\s*\{/;

/** Whether a function may read its element after it has returned, by a function that it makes. */
export function mayReadLater(source: string): boolean {
  const head = HEAD.exec(source)?.[0];
  return (
    head === undefined || /^async\b/.test(head) || INNER_FUNCTION.test(source.slice(head.length).replace(/^\s*=>/, ''))
  );
}
