// How a function looks into the fields of its element. Like fields-read.ts, this goes by the bare text, so that it serves functions that are called too.

import { type Way, wayTo } from '../../columns/inner-fields.js';
import { ASSIGNED_AFTER, ASSIGNED_BEFORE, HEAD, isOdd, matchesAt, NAME } from './fields-read.js';
import type { FunctionReading } from './read-function.js';
import { Obstacle } from './tokens.js';

const VARIABLE = new RegExp(String.raw`((?<!\.\.)\.)?(${NAME})`, 'gu');
const LINKS = new RegExp(String.raw`\s*(?:\??\.(${NAME})|(?:\?\.)?\[(?:'([^'\\]*)'|"([^"\\]*)")\])`, 'guy');
/** What follows the name of a method. A comment may hide that. */
const CALL = /[\s)]*(?:(?:\?\.\s*)?[(`]|\/[*/])/y;
const COMMENT = /\/[*/]/;

const STARTS_OPERAND = /(?<=(?:=>|[({,?:]|&&|\|\||\breturn)\s*)/y;
const ENDS_OPERAND = String.raw`\s*(?:[),;:}]|\?(?!\.)|&&|\|\||$)`;
/** What stands before and after a value of which only this shows: whether it is an object, `null` or `undefined`. */
const TESTS: readonly (readonly [before: RegExp, after: RegExp])[] = [
  [STARTS_OPERAND, /\s*(?:&&|\?(?![.?]))/y],
  [STARTS_OPERAND, new RegExp(String.raw`\s*[=!]==?\s*(?:null|undefined|void 0)${ENDS_OPERAND}`, 'y')],
  [/(?<=!\s*)/y, new RegExp(ENDS_OPERAND, 'y')],
  [/(?<=(?<![.\w$]\s*)\bif\s*\(\s*)/y, /\s*\)/y],
];
/** The same for what a predicate of one expression gives. */
const RESULT = [/(?<=(?:=>|&&|\|\||\breturn)\s*)/y, /[\s;}]*$/y] as const;

/** For each name that a function's parameter binds, the fields on the way to its value. */
function boundBy([, bare, bracketed, pattern]: RegExpExecArray): Map<string, string[]> {
  if (pattern === undefined) return new Map([[(bare ?? bracketed) as string, []]]);
  const parts = pattern.split(',').map((part) => part.match(/[\w$]+/g) ?? []);
  return new Map(parts.flatMap((names) => (names[0] ? [[names.at(-1) as string, [names[0]]]] : [])));
}

/** For each of a function's fields that it does no more than look into or test, the ways to what it reads there. */
export function waysReadBy({ source, formula, written }: FunctionReading, isPredicate: boolean): Map<string, Way[]> {
  const head = HEAD.exec(source);
  const ways = new Map<string, Way[]>();
  if (head === null || written === undefined || isOdd(source)) return ways;
  const [bound, body, whole] = [boundBy(head), source.slice(head[0].length), new Set(written)];
  const tests = COMMENT.test(body) ? [] : isPredicate && !(formula instanceof Obstacle) ? [...TESTS, RESULT] : TESTS;
  for (const { 1: dot, 2: variable = '', index } of body.matchAll(VARIABLE)) {
    if (dot !== undefined || !bound.has(variable)) continue;
    const path = [...(bound.get(variable) as string[])];
    let end = index + variable.length;
    LINKS.lastIndex = end;
    for (const [text, ...names] of body.matchAll(LINKS)) {
      path.push(names.join(''));
      end += text.length;
    }
    // A method is given all of the value that it is read from, and a length is as often a string's as a field.
    const length = path.includes('length', 1)
      ? path.indexOf('length', 1)
      : path.length - Number(matchesAt(CALL, body, end));
    const [name, ...inner] = path.slice(0, length);
    if (name === undefined) return new Map();
    const start = head[0].length + index;
    const isTested =
      length === path.length &&
      tests.some(([before, after]) => matchesAt(before, source, start) && matchesAt(after, body, end));
    const isChanged = matchesAt(ASSIGNED_AFTER, body, end) || matchesAt(ASSIGNED_BEFORE, body, index);
    if (isChanged || (inner.length === 0 && !isTested)) whole.add(name);
    else ways.set(name, [...(ways.get(name) ?? []), wayTo(inner, isTested)]);
  }
  for (const name of whole) ways.delete(name);
  return ways;
}
