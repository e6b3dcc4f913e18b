// The source of a user's function as a tree, and the one walk over it.

import type { AnyNode, ArrowFunctionExpression, FunctionExpression, Identifier } from 'acorn';
import { parse } from '#parser';

/** An arrow, a function or a method. */
export type FunctionNode = ArrowFunctionExpression | FunctionExpression;

/** A node with the way up to the function that was parsed. */
export interface Place<Node extends AnyNode = AnyNode> {
  readonly node: Node;
  readonly parent: Place | undefined;
}

/** A parsed function. */
export interface FunctionTree {
  readonly root: FunctionNode;
  /** Each of its nodes, outer ones first. */
  readonly places: readonly Place[];
  /** The names among those that stand for variables, and not for properties or labels, in the order of the source. */
  readonly variables: readonly Place<Identifier>[];
}

/** A longer source is not parsed. */
const LONGEST_SOURCE = 40_000;
const CACHED = 1024;
/** An inline arrow is a new function each time that its line runs, so its tree is kept by its text. */
const trees = new Map<string, FunctionTree | undefined>();

/** Whether a node is a function of any kind. */
export const isFunctionNode = ({ type }: AnyNode): boolean => type.includes('Function');

function isVariable(place: Place): place is Place<Identifier> {
  const { node, parent } = place;
  const { computed, shorthand, property, key, label } = (parent?.node ?? {}) as Record<string, unknown>;
  return (
    node.type === 'Identifier' &&
    node !== label &&
    Boolean(computed || shorthand || (node !== property && node !== key))
  );
}

/** The function that is the expression in a text, or the method of the object that is. */
function functionIn(text: string): FunctionNode | undefined {
  try {
    // A function may name what only its module or its class allows.
    const options = { allowImportExportEverywhere: true, allowSuperOutsideMethod: true, checkPrivateFields: false };
    const [statement] = parse(text, { ecmaVersion: 'latest', ...options }).body;
    const expression = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
    const method = expression?.type === 'ObjectExpression' ? expression.properties[0] : undefined;
    const node = method?.type === 'Property' ? method.value : expression;
    return node && isFunctionNode(node) ? (node as FunctionNode) : undefined;
  } catch {
    return undefined;
  }
}

function parsed(source: string): FunctionTree | undefined {
  const root = source.length > LONGEST_SOURCE ? undefined : (functionIn(`(${source})`) ?? functionIn(`({${source}})`));
  if (root === undefined) return undefined;
  const places: Place[] = [{ node: root, parent: undefined }];
  for (const parent of places)
    for (const child of Object.values(parent.node).flat())
      if (typeof child?.type === 'string') places.push({ node: child, parent });
  return { root, places, variables: places.filter(isVariable).sort((a, b) => a.node.start - b.node.start) };
}

/** The text of a function, whatever its own `toString` says. */
export const textOf = (compute: unknown): string => Function.prototype.toString.call(compute);

/** The tree of a function's source; `undefined` for one that is native, bound, a class, or too long. */
export function treeOf(source: string): FunctionTree | undefined {
  if (!trees.has(source)) {
    if (trees.size === CACHED) trees.clear();
    trees.set(source, parsed(source));
  }
  return trees.get(source);
}

/** The first parameter of a function, after its very first, that has no default and is used. */
export function laterParameterIn({ root, variables }: FunctionTree): string | undefined {
  for (const parameter of root.params.slice(1)) {
    if (parameter.type === 'AssignmentPattern' || parameter.type === 'RestElement') break;
    if (parameter.type !== 'Identifier') return parameter.type === 'ArrayPattern' ? '[…]' : '{…}';
    if (variables.some(({ node }) => node !== parameter && node.name === parameter.name)) return parameter.name;
  }
  return undefined;
}
