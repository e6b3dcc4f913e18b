// What a function does with its element, as its tree shows. This serves functions that are called, as well as those that are read.

import type { AnyNode, MemberExpression, ObjectPattern, Property } from 'acorn';
import { type Way, wayTo } from '../../columns/inner-fields.js';
import { type FunctionTree, isFunctionNode, type Place } from '../../core/function-tree.js';
import { spelled } from '../operations/spelled.js';

/** Stands among the fields for the element itself. */
export const WHOLE = '';

/** What a function can do with its element. A variable that hides the parameter counts as the parameter, which errs on the safe side. */
export interface Access {
  /** The only fields that it can see; `undefined` if it may see more. */
  readonly fields: readonly string[] | undefined;
  /** The only fields that it can change; `undefined` if it may change or add any. */
  readonly written: readonly string[] | undefined;
  /** The fields that it computes with as they are. Under + in a function that has a string, it may be joining them instead. */
  readonly computed: readonly string[];
  /** Those of them that it only adds, which joins them if they are text. */
  readonly added: readonly string[];
  /** The fields whose type it tests, or that it compares with a string. Its writer knows that they may be text. */
  readonly tested: readonly string[];
  /** Whether it calls one of the methods that change a `Date`. */
  readonly changesDates: boolean;
  /** Whether it may change anything that outlasts the call, and so could tell one call from two. */
  readonly hasEffects: boolean;
  /** Whether it is sure to be done with its element when it returns, and to change nothing in it. */
  readonly isPassing: boolean;
  /** For each field that it does no more than look into or test, the ways to what it reads there. */
  waysRead(isPredicate: boolean): Map<string, Way[]>;
}

/** The access of a function that has to be trusted with its whole element. */
export const FULL_ACCESS: Access = {
  fields: undefined,
  written: undefined,
  computed: [],
  added: [],
  tested: [],
  changesDates: false,
  hasEffects: true,
  isPassing: false,
  waysRead: () => new Map(),
};

/** One mention of the element, or of something within it. */
interface Use {
  /** The names that lead to it from the element. */
  readonly path: readonly string[];
  /** The expression that has its value. A pattern that binds it has none. */
  readonly place: Place | undefined;
  /** Whether it is a variable that a pattern bound, to which an assignment changes no field. */
  readonly isCopy?: boolean;
}

const DATE_SETTER = /^set(UTC)?(FullYear|Year|Month|Date|Hours|Minutes|Seconds|Milliseconds|Time)$/;
/** With these, a function may reach its element in ways that its tree does not show. */
const BACK_DOORS = ['arguments', 'eval', 'caller'];
const CONVERSIONS = ['Number', 'String', 'Boolean', 'BigInt', 'Date', 'isNaN', 'isFinite', 'parseInt', 'parseFloat'];
const ARITHMETIC = ['-', '*', '/', '%', '**'];

function staticName(key: AnyNode, isComputed: boolean): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

/** The name of the property that a member or a part of a pattern reads, unless that is computed. */
export function nameIn(node: MemberExpression | Pick<Property, 'key' | 'computed'>): string | undefined {
  return staticName('key' in node ? node.key : node.property, node.computed);
}

/** The nearest node around a place that does something with its value, and the node within that. */
function around({ node, parent }: Place): [outer: AnyNode | undefined, inner: AnyNode] {
  return parent?.node.type === 'ChainExpression' ? around(parent) : [parent?.node, node];
}

function isCalled(place: Place): boolean {
  const [outer, inner] = around(place);
  return outer !== undefined && ('callee' in outer ? outer.callee : 'tag' in outer && outer.tag) === inner;
}

function isAssigned(place: Place): boolean {
  const [outer, inner] = around(place);
  if (outer?.type === 'Property') return place.parent?.parent?.node.type === 'ObjectPattern' && outer.value === inner;
  if (outer?.type === 'UnaryExpression') return outer.operator === 'delete';
  if (outer && /^(Assignment|ForIn|ForOf)/.test(outer.type)) return 'left' in outer && outer.left === inner;
  return /^(Update|ArrayPattern|Rest)/.test(outer?.type ?? '');
}

const isAbsence = (node: AnyNode): boolean =>
  node.type === 'Literal'
    ? node.raw === 'null'
    : node.type === 'Identifier'
      ? node.name === 'undefined'
      : node.type === 'UnaryExpression' && node.operator === 'void';

/** The other side of the test for equality that a place is one side of. */
function equatedWith(place: Place): AnyNode | undefined {
  const [outer, inner] = around(place);
  if (outer?.type !== 'BinaryExpression' || !/^[=!]=/.test(outer.operator)) return undefined;
  return outer.left === inner ? outer.right : outer.left;
}

/** Whether all that shows of a value is whether it is an object, `null` or `undefined`. */
function isOnlyTested({ node, parent }: Place, isPredicate: boolean): boolean {
  const outer = parent?.node;
  if (parent === undefined || outer === undefined) return false;
  if (outer.type === 'LogicalExpression' && outer.operator === '&&' && outer.left === node) return true;
  if (outer.type === 'ChainExpression' || (outer.type === 'LogicalExpression' && outer.operator !== '??'))
    return isOnlyTested(parent, isPredicate);
  if (outer.type === 'UnaryExpression') return outer.operator === '!';
  if (outer.type === 'IfStatement' || outer.type === 'ConditionalExpression') return outer.test === node;
  const other = equatedWith({ node, parent });
  if (other !== undefined) return isAbsence(other);
  let owner: Place = parent;
  while (!isFunctionNode(owner.node)) owner = owner.parent as Place;
  const isResult =
    outer.type === 'ReturnStatement' || (outer.type === 'ArrowFunctionExpression' && outer.body === node);
  return isPredicate && isResult && owner.parent === undefined;
}

/** The fields that a pattern takes from a value. If it may take any, the value itself. */
function usesInPattern({ properties }: ObjectPattern, path: readonly string[]): Use[] {
  return properties.map((property) => {
    const name = property.type === 'Property' ? nameIn(property) : undefined;
    return { path: name === undefined ? path : [...path, name], place: undefined };
  });
}

/** Follows the fields that are read from a value, up to a method. That is given all of the value that it is read from. */
function usesFrom(use: Use & { readonly place: Place }): Use[] {
  const { path, place } = use;
  const { parent } = place;
  const outer = parent?.node;
  if (outer?.type === 'VariableDeclarator' && outer.init === place.node && outer.id.type === 'ObjectPattern')
    return usesInPattern(outer.id, path);
  const name = outer?.type === 'MemberExpression' && outer.object === place.node ? nameIn(outer) : undefined;
  return name === undefined || isCalled(parent as Place)
    ? [use]
    : usesFrom({ path: [...path, name], place: parent as Place });
}

function usesIn({ root, variables }: FunctionTree): Use[] {
  const [parameter] = root.params;
  const mentionsOf = (bound: AnyNode, path: readonly string[]): Use[] =>
    bound.type !== 'Identifier'
      ? []
      : variables
          .filter(({ node }) => node.name === bound.name && node.start !== bound.start)
          .flatMap((place) => usesFrom({ path, place, isCopy: path.length > 0 }));
  if (parameter === undefined || parameter.type === 'Identifier') return parameter ? mentionsOf(parameter, []) : [];
  if (parameter.type !== 'ObjectPattern') return [{ path: [], place: undefined }];
  return usesInPattern(parameter, []).flatMap((taken, i) => {
    const property = parameter.properties[i];
    const mentions =
      taken.path.length > 0 && property?.type === 'Property' ? mentionsOf(property.value, taken.path) : [];
    return mentions.length > 0 ? mentions : [taken];
  });
}

/** Whether a use of the element reads one field whose name it computes, and does no more. */
function readsSomeField({ place }: Use): boolean {
  const member = place?.parent;
  if (member?.node.type !== 'MemberExpression' || member.node.object !== place?.node) return false;
  return !isCalled(member) && !isAssigned(member);
}

const isOfMath = (callee: AnyNode): boolean =>
  callee.type === 'MemberExpression' && callee.object.type === 'Identifier' && callee.object.name === 'Math';

function arithmeticOf(uses: readonly Use[], { places }: FunctionTree): Pick<Access, 'computed' | 'added' | 'tested'> {
  const isText = (node: AnyNode | undefined): boolean =>
    node?.type === 'TemplateLiteral' || (node?.type === 'Literal' && typeof node.value === 'string');
  const mayJoin = places.some(({ node, parent }) => isText(node) && parent?.node.type !== 'MemberExpression');
  const [computed, converted, tested] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const { path, place } of uses) {
    const [outer] = place && path.length <= 1 ? around(place) : [];
    if (place === undefined || outer === undefined) continue;
    const [name = WHOLE] = path;
    const operator = outer.type === 'BinaryExpression' || outer.type === 'UnaryExpression' ? outer.operator : '';
    const callee = outer.type === 'CallExpression' && !isCalled(place) ? outer.callee : undefined;
    const called = callee && (callee.type === 'MemberExpression' ? nameIn(callee) : staticName(callee, false));
    if (isText(equatedWith(place)) || operator === 'typeof' || called === 'isNaN' || called === 'isFinite')
      tested.add(name);
    if (ARITHMETIC.includes(operator) || (callee && isOfMath(callee))) converted.add(name);
    if (converted.has(name) || (outer.type === 'BinaryExpression' && operator === '+' && !mayJoin)) computed.add(name);
  }
  return {
    computed: [...computed].filter((name) => !tested.has(name)),
    added: [...computed].filter((name) => !converted.has(name)),
    tested: [...tested],
  };
}

/** For each field that some uses only look into or test, the ways to what they read there. */
export function waysAmong(uses: readonly Use[], written: readonly string[], isPredicate: boolean): Map<string, Way[]> {
  const [ways, whole] = [new Map<string, Way[]>(), new Set(written)];
  for (const { path, place } of uses) {
    // A length is as often a string's as a field.
    const end = path.includes('length', 1) ? path.indexOf('length', 1) : path.length;
    const [name, ...inner] = path.slice(0, end);
    if (name === undefined) return new Map();
    const isTested = place !== undefined && end === path.length && isOnlyTested(place, isPredicate);
    if ((place && isAssigned(place)) || (inner.length === 0 && !isTested)) whole.add(name);
    else ways.set(name, [...(ways.get(name) ?? []), wayTo(inner, isTested)]);
  }
  for (const name of whole) ways.delete(name);
  return ways;
}

/** Whether a node may do more than give a value. A method with the name of a built-in one that only reads is taken to be that. */
function mayAct({ node }: Place): boolean {
  if (node.type === 'CallExpression' || node.type === 'NewExpression') {
    const { callee } = node;
    if (callee.type !== 'MemberExpression') return !CONVERSIONS.includes(staticName(callee, false) ?? '');
    const name = nameIn(callee) ?? '';
    return isOfMath(callee) ? name === 'random' : name !== 'get' && name !== 'has' && !spelled(`.${name}`);
  }
  if (node.type === 'UnaryExpression') return node.operator === 'delete';
  return /^(AssignmentEx|Update|Tagged|ForIn|ForOf|Spread|Import|Await|Yield)/.test(node.type);
}

/** What a function with this tree can do. */
export function accessOf(tree: FunctionTree | undefined): Access {
  const names =
    tree?.places.map(({ node }) => (node.type === 'WithStatement' ? 'eval' : staticName(node, false))) ?? [];
  if (tree === undefined || BACK_DOORS.some((name) => names.includes(name))) return FULL_ACCESS;
  const { root, places } = tree;
  const uses = usesIn(tree);
  const changesDates = names.some((name) => DATE_SETTER.test(name ?? ''));
  const onElement = uses.filter(({ path }) => path.length === 0);
  const namesIn = (some: readonly Use[]): string[] => [...new Set(some.flatMap(({ path }) => path.slice(0, 1)))];
  const fields = onElement.length === 0 ? namesIn(uses) : undefined;
  const assigned = uses.filter(({ path, place, isCopy }) => path.length === 1 && !isCopy && place && isAssigned(place));
  const written = !onElement.every(readsSomeField) ? undefined : changesDates ? fields : namesIn(assigned);
  const readsLater = root.async || root.generator || places.some(({ node }) => node !== root && isFunctionNode(node));
  return {
    fields,
    written,
    ...arithmeticOf(uses, tree),
    changesDates,
    hasEffects: places.some(mayAct),
    isPassing: written?.length === 0 && !readsLater,
    waysRead: (isPredicate) => (written ? waysAmong(uses, written, isPredicate) : new Map()),
  };
}
