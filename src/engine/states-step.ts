import { inBatches, type Work } from '../core/work.js';
import { ourId } from './renumbering.js';
import type { Renumbering, Step } from './step.js';
import type { Workspace } from './workspace.js';

/** The state of a step whose groups differ in size: plain JavaScript data for each, made when first needed. */
export class States<State> implements Omit<Step<State>, 'fold'> {
  private readonly states: (State | undefined)[] = [];

  constructor(
    private readonly work: Workspace,
    private readonly empty: () => State,
    private readonly merge: (left: State, right: State) => State,
    readonly commutative: boolean,
  ) {}

  container(group: number): State {
    // Filling the gap keeps the array from turning into a dictionary.
    while (this.states.length <= group) this.states.push(undefined);
    this.states[group] ??= this.empty();
    return this.states[group];
  }

  save(): unknown {
    return this.states;
  }

  absorb(saved: unknown, renumbering: Renumbering | undefined): Work<void> {
    const others = saved as (State | undefined)[];
    return inBatches(others.length, (start, end) => {
      for (let other = start; other < end; other++) {
        const group = ourId(this.work, renumbering, other);
        if (others[other] !== undefined) this.states[group] = this.merge(this.container(group), others[other] as State);
      }
    });
  }
}
