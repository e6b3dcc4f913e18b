// The variables that a function declares, while it is read.

import type { AnyNode, Statement } from 'acorn';
import { type FunctionNode, type FunctionTree, isFunctionNode, type Place } from '../../core/function-tree.js';
import { Obstacle } from './syntax.js';
import { NOTHING, type Value } from './values.js';

/** One call of a function. */
interface Call {
  /** The user's function whose text this is, or lies in. */
  readonly compute: object;
  readonly tree: FunctionTree;
  readonly self: Value | undefined;
}

/** A parameter or a local variable. */
export interface Variable {
  /** Absent until it is declared. */
  value: Value | undefined;
  readonly isConstant: boolean;
  readonly call: Call;
}

/** The variables that some code sees, apart from the outer ones. */
export interface Scope {
  readonly variables: ReadonlyMap<string, Variable>;
  readonly call: Call;
}

/** The variables that a pattern binds. */
function namesIn(pattern: AnyNode): string[] {
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type === 'AssignmentPattern') return namesIn(pattern.left);
  if (pattern.type !== 'ObjectPattern') throw new Obstacle('destructures a list, or takes the rest of something');
  return pattern.properties.flatMap((property) => namesIn(property.type === 'Property' ? property.value : property));
}

const declaredBy = (node: AnyNode, isVar: boolean): string[] =>
  node.type === 'VariableDeclaration' && (node.kind === 'var') === isVar
    ? node.declarations.flatMap(({ id }) => namesIn(id))
    : [];

const ownerOf = ({ node, parent }: Place): AnyNode => (isFunctionNode(node) ? node : ownerOf(parent as Place));

function withVariables({ variables, call }: Scope, names: readonly string[], value?: Value, isConstant = false): Scope {
  if (names.length === 0) return { variables, call };
  return {
    variables: new Map([...variables, ...names.map((name) => [name, { value, isConstant, call }] as const)]),
    call,
  };
}

/** The scope of a block with these statements. */
export const blockScope = (statements: readonly Statement[], outer: Scope): Scope =>
  statements.reduce(
    (scope, node) => withVariables(scope, declaredBy(node, false), undefined, 'kind' in node && node.kind === 'const'),
    outer,
  );

/** The scope of a function's parameters and body. */
export function functionScope(node: FunctionNode, outer: Scope): Scope {
  const declarations = outer.call.tree.places.flatMap(({ node: inner, parent }) =>
    inner.type.endsWith('Declaration') && ownerOf(parent as Place) === node ? inner : [],
  );
  const hoisted = declarations.flatMap((declaration) => declaredBy(declaration, true));
  // Its own name, and those of the functions that it declares, hide any outer variable. They are never set, so to read one is an obstacle.
  const hidden = [node, ...declarations].flatMap((named) =>
    'id' in named && named.id?.type === 'Identifier' ? named.id.name : [],
  );
  const named = withVariables(outer, [...hidden, 'arguments']);
  return withVariables(withVariables(named, hoisted, NOTHING), node.params.flatMap(namesIn));
}
