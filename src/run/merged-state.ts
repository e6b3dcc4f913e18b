import type { ColumnKinds } from '../core/bytes.js';
import { atOnce, type Routine } from '../core/routine.js';
import { ScriptJob } from '../jobs/script-job.js';
import { Combination } from '../plan/combination.js';
import type { Definition } from '../plan/definition.js';
import { countsPlaces } from '../plan/places.js';
import type { JobState } from './split.js';

/** The state of all the splits so far. Most sources have one job; where the job changes, the containers are combined. */
export class MergedState<R> {
  private current: JobState | undefined;
  private earlier: Combination | undefined;

  constructor(private readonly definition: Definition<unknown, R>) {}

  /** Says that the rows which follow go to `job`. */
  enter(job: JobState | undefined): void {
    const { current } = this;
    if (job === current) return;
    if (current !== undefined) {
      this.earlier ??= new Combination(this.definition);
      this.earlier.append(current.container);
      current.free();
      // The four functions know an element's place only from the container that they go on with.
      if (job instanceof ScriptJob && countsPlaces(this.definition)) {
        job.append(this.earlier.container);
        this.earlier = undefined;
      }
    }
    this.current = job;
  }

  /** The container of all the rows. None may follow. */
  get container(): unknown {
    this.enter(undefined);
    return (this.earlier ?? new Combination(this.definition)).container;
  }

  finish(kinds: ColumnKinds): Routine<R> {
    if (this.earlier === undefined && this.current !== undefined) return this.current.finish(kinds) as Routine<R>;
    return atOnce(() => this.definition.finisher(this.container, kinds));
  }

  free(): void {
    this.current?.free();
  }
}
