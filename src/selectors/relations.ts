/** How one value may stand to another. Predicates, users' functions, kernels and statistics all speak of these. */
export type Relation = '<' | '<=' | '>' | '>=' | '==' | '!=';

type Ordered = number | bigint;

/** For each relation: its public predicate, the relation with its sides exchanged, and JavaScript's loose operator. */
export const RELATIONS: Readonly<
  Record<Relation, { name: string; mirrored: Relation; holds(a: Ordered, b: Ordered): boolean }>
> = {
  '<': { name: 'lt', mirrored: '>', holds: (a, b) => a < b },
  '<=': { name: 'lte', mirrored: '>=', holds: (a, b) => a <= b },
  '>': { name: 'gt', mirrored: '<', holds: (a, b) => a > b },
  '>=': { name: 'gte', mirrored: '<=', holds: (a, b) => a >= b },
  // biome-ignore lint/suspicious/noDoubleEquals: a bigint equals its number
  '==': { name: 'eq', mirrored: '==', holds: (a, b) => a == b },
  // biome-ignore lint/suspicious/noDoubleEquals: likewise
  '!=': { name: 'neq', mirrored: '!=', holds: (a, b) => a != b },
};

/** Whether a relation is one of order, and not of equality. */
export function isOrdering(relation: Relation): boolean {
  return relation !== '==' && relation !== '!=';
}
