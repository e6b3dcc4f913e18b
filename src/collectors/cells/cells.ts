// What chunking, along and gridding have in common: a state for each cell, and a column of results for each collector.

import { ColumnBuilder } from '../../columns/builder.js';
import { type Column, columnOf } from '../../columns/column.js';
import { madeTable } from '../../columns/table.js';
import type { Table } from '../../columns/types.js';
import type { ColumnKinds } from '../../core/bytes.js';
import { isPlainObject } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { watchHeap } from '../../core/heap-guard.js';
import type { Missing } from '../../core/missing.js';
import { inTimedBatches, type Routine } from '../../core/routine.js';
import { FLOAT64 } from '../../memory/storage.js';
import { type Definition, definitionOf, type Fold, type Join, type Nest } from '../../plan/definition.js';
import { forkedFold } from '../../plan/folds.js';
import { identity } from '../../selectors/selector.js';
import { namedDefinitions } from '../composition/composition.js';

/** The column of some results. Numbers are a `Float64Array` unless one is missing. */
export type CellColumn<R> = [R] extends [number]
  ? Float64Array
  : [R] extends [number | Missing]
    ? Float64Array | Column<R>
    : Column<R>;

/** A column for each name. */
export type CellTable<Results> = Table<{ -readonly [Name in keyof Results]: CellColumn<Results[Name]> }>;

/** For each collector, the figures of some neighbouring cells that can get no more elements. Nothing changes them. */
export interface Finished {
  readonly first: number;
  readonly count: number;
  readonly figures: readonly ArrayLike<unknown>[];
}

/** The container of a collector of cells. A cell that is in neither list is empty. */
export interface Cells {
  /** By cell, a container for each collector. */
  readonly states: Map<number, unknown[]>;
  /** In the order of their cells. */
  readonly finished: Finished[];
  /** Where places count: that of its first element, and that after its last. */
  start: number;
  end: number;
  /** Its elements, for as long as it does not know their places. */
  kept: unknown[] | undefined;
}

/** The container of no elements. */
export function noCells(): Cells {
  return { states: new Map(), finished: [], start: 0, end: 0, kept: undefined };
}

/** The collectors that each cell has. */
export class CellCollectors {
  readonly branches: readonly Definition[];
  /** All of them side by side. */
  readonly inner: Fold<unknown[]>;
  /** What a plan has for them. */
  readonly argument: unknown;
  /** Absent for one collector by itself. */
  private readonly names: readonly string[] | undefined;

  constructor(
    readonly owner: string,
    given: unknown,
  ) {
    const isTable = isPlainObject(given) && typeof given.accumulator !== 'function';
    [this.names, this.branches] = isTable
      ? namedDefinitions(given, owner)
      : [undefined, [definitionOf(given as Collector<never, unknown, unknown>, `the collector of ${owner}`)]];
    this.inner = forkedFold(this.branches);
    this.argument = isTable ? { ...given } : given;
  }

  /** The containers of a cell, which are made if it has none. */
  stateOf({ states }: Cells, cell: number): unknown[] {
    return states.get(cell) ?? this.put(states, cell, this.inner.supplier());
  }

  put(states: Cells['states'], cell: number, state: unknown[]): unknown[] {
    watchHeap(states.set(cell, state).size, this.owner);
    return state;
  }

  /** Gives `left` the cells of `right`. */
  combine(left: Cells, right: Cells, join: Join): Cells {
    const { inner } = this;
    for (const [cell, state] of right.states) {
      const earlier = left.states.get(cell);
      this.put(
        left.states,
        cell,
        (earlier ? join.merge(inner, earlier, state) : join.adopt(inner, state)) as unknown[],
      );
    }
    for (const finished of right.finished) left.finished.push(finished);
    return left;
  }

  /** How cells hold their states, given what must first be done with two containers. */
  nest(prepare: (left: Cells | undefined, right: Cells) => void = () => {}): Nest<Cells> {
    return {
      inners: [this.inner],
      combine: (left, right, join) => this.combine(left, right, join),
      pairs: (left, right, visit) => {
        prepare(left, right);
        for (const [cell, state] of right.states) visit(this.inner, left?.states.get(cell), state);
      },
    };
  }

  /** The result, given a function that fills the column of each collector. `arrays` are what it may fill. */
  *result(
    count: number,
    fill: (column: ColumnBuilder, branch: Definition, position: number) => Routine<void>,
    arrays: readonly Float64Array[] = [],
  ): Routine<unknown> {
    const columns: unknown[] = [];
    for (const [position, branch] of this.branches.entries()) {
      const column = new ColumnBuilder(count, undefined, (storage, length) =>
        storage === FLOAT64 && arrays[position]?.length === length
          ? (arrays[position] as Float64Array)
          : new storage.array(length),
      );
      yield* fill(column, branch, position);
      columns.push(columnOf(column.finish()));
    }
    return this.names ? madeTable(this.names.map((name, i) => [name, columns[i]])) : columns[0];
  }

  /** The result of a container that has so many cells. It may become `arrays`, in which its finished figures are then in their places. */
  finish(
    { states, finished }: Cells,
    count: number,
    kinds: ColumnKinds | undefined,
    arrays?: Float64Array[],
  ): Routine<unknown> {
    function* fill(column: ColumnBuilder, branch: Definition, position: number): Routine<void> {
      const { ofFigure = identity } = branch;
      const pushUpTo = (end: number): Routine<void> =>
        inTimedBatches(end - column.length, (from, to) => {
          for (let i = from; i < to; i++) {
            const state = states.get(column.length);
            column.push(branch.finisher(state ? state[position] : branch.supplier(), kinds));
          }
        });
      for (const { first, figures } of finished) {
        const own = figures[position] as ArrayLike<unknown>;
        yield* pushUpTo(first);
        if (ofFigure === identity) yield column.pushAll(own);
        else
          yield* inTimedBatches(own.length, (from, to) => {
            for (let i = from; i < to; i++) column.push(ofFigure(own[i]));
          });
      }
      yield* pushUpTo(count);
    }
    return this.result(count, fill, arrays);
  }
}
