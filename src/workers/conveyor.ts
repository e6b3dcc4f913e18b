import type { Job, Parcel } from '../engine/job.js';
import { savedBy, sizeOf } from './outcome.js';
import type { Pace } from './pace.js';
import { type Crew, NoWorkers } from './pool.js';
import type { Outcome, Task } from './protocol.js';

/** Some rows that were copied for a worker. */
export interface Piece {
  /** Called again if a worker dies with it. */
  prepare(): Parcel<Task>;
  /** Folds it on the calling thread, should there be no workers after all. Given where the job cannot start again. */
  foldHere?(): void;
  /** Called once no worker needs it. */
  free?(): void;
}

/** Carries pieces of a source to workers, a few at a time, and merges their states in order. */
export class Conveyor {
  /** Whether merging the last piece's state cost about as much as folding its rows would have, as when most keys are new. */
  isFutile = false;
  private readonly inFlight: { readonly piece: Piece; readonly outcome: Promise<Outcome> }[] = [];

  constructor(
    private readonly job: Job<unknown>,
    private readonly crew: Crew,
    private readonly pace: Pace,
  ) {}

  /** Sends a piece off, and waits until there is room for another. */
  async send(piece: Piece): Promise<void> {
    const outcome = this.crew.perform(this.crew.idlest(), () => piece.prepare()).finally(() => piece.free?.());
    // If the job fails first, no one is left to hear of this piece.
    outcome.catch(() => {});
    this.inFlight.push({ piece, outcome });
    if (this.inFlight.length > this.crew.size) await this.receive();
  }

  private async receive(): Promise<void> {
    const { piece, outcome } = this.inFlight.shift() as (typeof this.inFlight)[number];
    let answer: Outcome;
    try {
      answer = await this.pace.race(outcome);
    } catch (error) {
      if (!(error instanceof NoWorkers) || piece.foldHere === undefined) throw error;
      return piece.foldHere();
    }
    const saved = savedBy(answer);
    this.isFutile = sizeOf(saved) > 4 * (answer as { rows: number }).rows + 65_536;
    await this.pace.run(this.job.absorb(saved));
  }

  /** Waits until every piece is merged. */
  async drain(): Promise<void> {
    while (this.inFlight.length > 0) await this.receive();
  }
}
