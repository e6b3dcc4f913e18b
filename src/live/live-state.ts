import { hasWindows } from '../collectors/windows/step-window.js';
import type { ColumnKinds } from '../core/bytes.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isNumeric } from '../core/order.js';
import { ownKey } from '../core/value-keys.js';
import type { Conflicts, Definition, Fold, Join } from '../plan/definition.js';
import { countsPlaces } from '../plan/places.js';
import { Present } from '../plan/present.js';
import { COPYING, detachedFrom, snapshotOf } from '../plan/snapshot.js';
import type { Facts, KeyType } from '../runtime/facts.js';
import { counted, resumed } from './resuming.js';

function conflictsIn({ nest, conflicts }: Fold<unknown>): Conflicts<unknown>[] {
  return conflicts ? [conflicts] : [...(nest?.sortedKeys ?? []), ...(nest?.inners.flatMap(conflictsIn) ?? [])];
}

const typeOfKey = (key: unknown): string =>
  Array.isArray(key) ? key.map(typeOfKey).join() : isNumeric(key) ? 'number' : isDate(key) ? 'date' : typeof key;

const typeOfOperand = (key: KeyType | undefined): string | undefined =>
  key && (key.dictionary ? key.dictionary.holds : key.dates ? 'date' : 'number');

function advanceIn(fold: Fold<unknown>, container: unknown, instant: number): void {
  if (!hasWindows(fold)) return;
  const { nest } = fold;
  nest?.advance?.(container, instant);
  if (nest?.inners.some(hasWindows))
    nest.pairs(undefined, container, (inner, _, own) => advanceIn(inner, own, instant));
}

/** Throws if two containers would conflict, and changes neither. */
function tryPair(fold: Fold<unknown>, left: unknown, right: unknown): void {
  if (left === undefined) return;
  for (const own of fold.conflicts ? [fold.conflicts] : (fold.nest?.sortedKeys ?? [])) own.prepare(left, right);
  fold.nest?.pairs(left, right, tryPair);
}

/** Throws if finishing the combination of two containers would meet a conflict, as between the steps of a window. */
function tryNeighbours({ nest }: Fold<unknown>, left: unknown, right: unknown): void {
  nest?.neighbours?.(left, right, tryPair);
  nest?.pairs(left, right, tryNeighbours);
}

/** The container of all that an accumulator has taken in. It gains the whole of another container, or none of it. */
export class LiveState<R> {
  container: unknown;
  readonly present: Present = new Present();
  private readonly conflicts: readonly Conflicts<unknown>[];
  /** For each collector that ranks keys, the types of those that it has had. */
  private keyTypes: Map<object, readonly string[]> | undefined;

  readonly definition: Definition<unknown, R>;

  constructor(definition: Definition<unknown, R>) {
    this.definition = countsPlaces(definition) ? counted(definition) : definition;
    this.container = this.definition.supplier();
    this.conflicts = conflictsIn(definition);
  }

  /** What fills the container of the elements that are to follow. */
  get next(): Definition<unknown, R> {
    const { definition, container } = this;
    return countsPlaces(definition) ? resumed(definition, container) : definition;
  }

  /** Merges in a copy of the container of the elements that follow, so that nothing of their job stays alive. */
  append(container: unknown): void {
    const join = this.conflicts.length === 0 && !countsPlaces(this.definition) ? COPYING : this.prepared(container);
    this.container = join.merge(this.definition, this.container, container);
  }

  /** Does all of a merge that may fail, and gives the join that does the rest. */
  private prepared(container: unknown): Join {
    const commits = new Map<unknown, () => unknown>();
    const keyTypes = new Map(this.keyTypes);
    const noteKey = (conflicts: Conflicts<unknown>, right: unknown): void => {
      const key = conflicts.keyIn?.(right);
      const known = keyTypes.get(conflicts) ?? [];
      if (!isAbsent(key) && !known.includes(typeOfKey(key))) keyTypes.set(conflicts, [...known, typeOfKey(key)]);
    };
    const prepare = (fold: Fold<unknown>, left: unknown, right: unknown): void => {
      const { nest, conflicts } = fold;
      nest?.pairs(left, right, prepare);
      if (conflicts) commits.set(right, conflicts.prepare(left ?? fold.supplier(), detachedFrom(fold, right)));
      for (const own of nest?.sortedKeys ?? []) own.prepare(left ?? fold.supplier(), right);
      for (const own of conflicts ? [conflicts] : (nest?.sortedKeys ?? [])) noteKey(own, right);
    };
    prepare(this.definition, this.container, container);
    // Trying the containers that only finishing brings together takes long, and is needless while all keys are of one type.
    if (this.conflicts.some((own) => own.isBetweenEquals || (keyTypes.get(own)?.length ?? 0) > 1))
      tryNeighbours(this.definition, this.container, container);
    this.keyTypes = keyTypes;
    const join: Join = {
      key: ownKey,
      merge: (fold, left, right) =>
        fold.nest?.combine(left, right, join) ?? commits.get(right)?.() ?? COPYING.merge(fold, left, right),
      adopt: (fold, right) => join.merge(fold, fold.supplier(), right),
    };
    return join;
  }

  /** Whether `append` is sure to take the container of a job, so that it may wait until after the job's calls have returned. */
  admits({ rankedKeys }: Readonly<Facts>): boolean {
    return this.conflicts.every((conflicts) => {
      const coming = rankedKeys.flatMap(([owner, key]) => (owner === conflicts ? [typeOfOperand(key)] : []));
      const types = new Set([...coming, ...(this.keyTypes?.get(conflicts) ?? [])]);
      return coming.length > 0 && types.size === 1 && !types.has(undefined);
    });
  }

  /** Moves every window on to an instant. */
  advance(instant: number): void {
    this.present.advance(instant);
    advanceIn(this.definition, this.container, instant);
  }

  result(kinds: ColumnKinds): R {
    return this.definition.finisher(snapshotOf(this.definition, this.container), kinds);
  }
}
