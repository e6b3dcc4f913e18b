import type { Aggregate } from '../aggregate/aggregate.js';
import type { Routine } from '../core/routine.js';
import type { Rows } from '../runtime/rows.js';
import type { Renumbering } from '../runtime/slots.js';

/** The outermost groups of a step that keeps all of its state in them. Only then may workers partition the keys. */
export interface Grouping {
  /** How many groups there are so far. */
  readonly size: number;
  /** Takes in what a like step saved for each partition of the keys. It must be empty. */
  absorbPartitions(saved: readonly unknown[]): Routine<void>;
}

/** A collector compiled for the kernels: the state of all its groups on one thread. Without groups there is only group 0. */
export interface Step<A> {
  /** Whether the order of its rows makes no difference. */
  readonly commutative: boolean;

  fold(rows: Rows): void;
  /** Its state as plain data, for another thread. */
  save(): unknown;
  /** Merges in the state that another thread's copy of this step saved. Its rows come after this step's rows. */
  absorb(saved: unknown, renumbering: Renumbering | undefined): Routine<void>;
  /** The container that the collector's four functions would have made of one group's rows. */
  container(group: number): A;
  /** Given where it can start again with no rows, and its containers are plain data. */
  readonly clear?: (() => void) | undefined;

  readonly grouping?: Grouping | undefined;
}

/** The state of `step`, which rows reach through `fold`. */
export function feeding<A>(step: Omit<Step<A>, 'fold'>, fold: (rows: Rows) => void): Step<A> {
  return {
    commutative: step.commutative,

    fold,
    save: () => step.save(),
    absorb: (saved, renumbering) => step.absorb(saved, renumbering),
    container: (group) => step.container(group),
    clear: step.clear,

    grouping: step.grouping,
  };
}

/** `step`, with each container converted by a function. */
export function reshaped<A, B>(step: Step<A>, reshape: (container: A) => B): Step<B> {
  return { ...feeding(step, (rows) => step.fold(rows)), container: (group) => reshape(step.container(group)) };
}

/** Steps side by side. */
export interface Fork<A> extends Step<A> {
  readonly branches: readonly Step<unknown>[];
}

/** Puts steps side by side. The container is the array of theirs. Each gets the same rows, so a tile is read from memory once. */
export function fork<const A extends readonly unknown[]>(steps: { readonly [K in keyof A]: Step<A[K]> }): Fork<A> {
  const branches = steps as readonly Step<unknown>[];
  return {
    branches,
    commutative: branches.every((branch) => branch.commutative),
    fold: (rows) => rows.inTurn(branches, (branch) => branch.fold(rows)),
    save: () => branches.map((branch) => branch.save()),
    *absorb(saved, renumbering) {
      for (const [i, branch] of branches.entries()) yield yield* branch.absorb((saved as unknown[])[i], renumbering);
    },
    container: (group) => branches.map((branch) => branch.container(group)) as unknown as A,
    clear: branches.every(({ clear }) => clear)
      ? () => {
          for (const { clear } of branches) clear?.();
        }
      : undefined,
  };
}

/** A step that reads its containers from an aggregate's primitives. The first step of each aggregate folds and saves it for the others. */
export class PlannedStep<A, Parts = unknown> implements Step<A> {
  readonly commutative = true;
  readonly clear = (): void => this.owned?.clear();

  constructor(
    readonly parts: Parts,
    private readonly read: (parts: Parts, group: number) => A,
    private readonly owned: Aggregate | undefined,
  ) {}

  fold(rows: Rows): void {
    this.owned?.fold(rows);
  }

  save(): unknown {
    return this.owned?.save();
  }

  *absorb(saved: unknown, renumbering: Renumbering | undefined): Routine<void> {
    if (this.owned) yield* this.owned.absorb(saved, renumbering);
  }

  container(group: number): A {
    return this.read(this.parts, group);
  }
}

/** A step without groups, whose state is one plain object that `fold` changes. */
export class UngroupedStep<State> implements Step<State> {
  constructor(
    private state: State,
    private readonly foldRows: (state: State, rows: Rows) => void,
    private readonly merge: (left: State, right: State) => State,
    readonly commutative: boolean,
  ) {}

  fold(rows: Rows): void {
    this.foldRows(this.state, rows);
  }

  save(): State {
    return this.state;
  }

  *absorb(saved: unknown): Routine<void> {
    this.state = this.merge(this.state, saved as State);
    yield;
  }

  container(): State {
    return this.state;
  }
}
