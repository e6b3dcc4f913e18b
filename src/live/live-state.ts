import { hasWindows } from '../collectors/windows/step-window.js';
import type { ColumnKinds } from '../core/bytes.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isNumeric } from '../core/order.js';
import type { Conflicts, Definition, Fold, Join } from '../engine/definition.js';
import { COPYING, snapshotOf } from '../engine/snapshot.js';
import type { Facts, KeyType } from '../operands/facts.js';

function conflictsIn({ nest, conflicts }: Fold<unknown>): Conflicts<unknown>[] {
  return conflicts ? [conflicts] : (nest?.inners.flatMap(conflictsIn) ?? []);
}

const typeOfKey = (key: unknown): string => (isNumeric(key) ? 'number' : isDate(key) ? 'date' : typeof key);

const typeOfOperand = (key: KeyType | undefined): string | undefined =>
  key && (key.dictionary ? key.dictionary.holds : key.dates ? 'date' : 'number');

function advanceIn(fold: Fold<unknown>, container: unknown, instant: number): void {
  if (!hasWindows(fold)) return;
  const { nest } = fold;
  nest?.advance?.(container, instant);
  if (nest?.inners.some(hasWindows))
    nest.pairs(undefined, container, (inner, _, own) => advanceIn(inner, own, instant));
}

/** The container of all that an accumulator has taken in. It gains the whole of another container, or none of it. */
export class LiveState<R> {
  container: unknown;
  private readonly conflicts: readonly Conflicts<unknown>[];
  /** For each collector that ranks keys, the types of those that it has had. */
  private keyTypes: Map<object, Set<string>> | undefined;

  constructor(readonly definition: Definition<unknown, R>) {
    this.container = definition.supplier();
    this.conflicts = conflictsIn(definition);
  }

  /** Merges in a copy of the container of the elements that follow, so that nothing of their job stays alive. */
  append(container: unknown): void {
    const join = this.conflicts.length === 0 ? COPYING : this.prepared(container);
    this.container = join.merge(this.definition, this.container, container);
  }

  /** Does all of a merge that may fail, and gives the join that does the rest. */
  private prepared(container: unknown): Join {
    const commits = new Map<unknown, () => unknown>();
    const keys: [conflicts: object, key: unknown][] = [];
    const prepare = (fold: Fold<unknown>, left: unknown, right: unknown): void => {
      const { nest, conflicts } = fold;
      nest?.pairs(left, right, prepare);
      if (conflicts === undefined) return;
      commits.set(right, conflicts.prepare(left ?? fold.supplier(), right));
      keys.push([conflicts, conflicts.keyIn?.(right)]);
    };
    prepare(this.definition, this.container, container);
    this.keyTypes ??= new Map();
    for (const [conflicts, key] of keys)
      if (!isAbsent(key))
        this.keyTypes.set(conflicts, (this.keyTypes.get(conflicts) ?? new Set<string>()).add(typeOfKey(key)));
    const join: Join = {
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
    advanceIn(this.definition, this.container, instant);
  }

  result(kinds: ColumnKinds): R {
    return this.definition.finisher(snapshotOf(this.definition, this.container), kinds);
  }
}
