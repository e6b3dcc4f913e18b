// The container of a collector that groups by a list of keys, and gives no map.

import type { ColumnKinds } from '../../core/bytes.js';
import { anyValue, type Codec } from '../../core/codec.js';
import { ListMap } from '../../core/key-map.js';
import { keptKey } from '../../core/value-keys.js';
import { restoring } from '../../expressions/plan.js';
import { type Storage, storageNamed } from '../../memory/storage.js';
import { type Fold, type Join, MOVING, type Nest } from '../../plan/definition.js';
import type { AnySelector } from '../../selectors/selector.js';
import type { GroupStep } from '../../steps/groups/group-step.js';

/** Groups in order of first encounter. */
export class KeyGroups {
  readonly keys: unknown[][] = [];
  readonly states: unknown[][] = [];
  /** The kinds of the key columns, once a record has told them. */
  kinds: (Storage | undefined)[] | undefined;
  /** Given if it was read from a record: the position of each group there. Keys that were saved apart may be equal now. */
  savedPositions: number[] | undefined;
  private readonly index = new ListMap<number>();

  /** The position of the group with these keys. If it is new, that is the end, and its state is yet to be set. */
  positionOf(keys: unknown[], join?: Join): number {
    const known = this.index.get(keys);
    if (known !== undefined) return known;
    this.index.add(keys, this.keys.length);
    return this.keys.push(keys.map((key) => (key === 0 ? 0 : (join?.key ?? keptKey)(key)))) - 1;
  }

  stateOf(keys: unknown[]): unknown[] | undefined {
    return this.states[this.index.get(keys) ?? this.states.length];
  }

  put(keys: unknown[], state: unknown[], inner: Fold<unknown[]>, join: Join = MOVING): number {
    const position = this.positionOf(keys, join);
    const earlier = this.states[position];
    this.states[position] = (earlier ? join.merge(inner, earlier, state) : join.adopt(inner, state)) as unknown[];
    return position;
  }
}

/** How groups hold their states. */
export function groupsNest(inner: Fold<unknown[]>): Nest<KeyGroups> {
  return {
    inners: [inner],
    combine(left, right, join) {
      for (const [position, keys] of right.keys.entries())
        left.put(keys, right.states[position] as unknown[], inner, join);
      if (right.kinds)
        left.kinds = right.kinds.map((kind, i) =>
          left.kinds === undefined || left.kinds[i] === kind ? kind : undefined,
        );
      return left;
    },
    pairs(left, right, visit) {
      for (const [position, keys] of right.keys.entries()) visit(inner, left?.stateOf(keys), right.states[position]);
    },
  };
}

/** The kinds of the keys, then each group's keys and state. */
export function groupsCodec(
  selectors: readonly AnySelector[],
  inner: Fold<unknown[]>,
  kindsOf: (groups: KeyGroups, kinds: ColumnKinds | undefined) => (Storage | undefined)[],
): Codec<KeyGroups> {
  return {
    write(out, groups) {
      for (const kind of kindsOf(groups, out.kinds)) out.string(kind?.name ?? '');
      out.count(groups.keys.length);
      for (const [position, keys] of groups.keys.entries()) {
        for (const key of keys) anyValue.write(out, key);
        inner.codec.write(out, groups.states[position] as unknown[]);
      }
    },
    read(input) {
      const groups = new KeyGroups();
      groups.kinds = selectors.map(() => storageNamed(input.string()));
      const restorers = selectors.map((selector) => restoring(selector, input));
      const keysOf = (): unknown[] => restorers.map((restore) => restore(anyValue.read(input)));
      groups.savedPositions = Array.from({ length: input.length() }, () =>
        groups.put(keysOf(), inner.codec.read(input), inner),
      );
      return groups;
    },
  };
}

/** The container of a step's groups within one outer group. */
export function groupsIn(step: GroupStep<unknown[]>, outer: number, inner: Fold<unknown[]>): KeyGroups {
  const groups = new KeyGroups();
  const { size, idAt } = step.container(outer);
  for (let row = 0; row < size; row++)
    groups.put(
      step.keys.map((_, i) => step.keyOf(idAt(row), i)),
      step.inner.container(idAt(row)),
      inner,
    );
  return groups;
}
