import { Detour } from '../core/fallback.js';
import type { Job, Parcel } from '../engine/job.js';
import { savedBy, sizeOf } from '../workers/outcome.js';
import type { Pace } from './scheduler.js';
import type { Crew } from '../workers/pool.js';
import type { Outcome, Task } from '../workers/protocol.js';

/** Some rows that were copied for a worker. */
export interface Piece {
  /** Called again if a worker dies with it. */
  prepare(): Parcel<Task>;
  /** Folds it on the calling thread, should no worker be able to. Given where the job cannot start again. */
  foldHere?(): unknown;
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
    const outcome = this.crew.perform(this.crew.idlest(), () => piece.prepare());
    // If the job fails first, no one is left to hear of this piece.
    outcome.catch(() => {});
    this.inFlight.push({ piece, outcome });
    if (this.inFlight.length > this.crew.size) await this.receive();
  }

  private async receive(): Promise<void> {
    const { piece, outcome } = this.inFlight[0] as (typeof this.inFlight)[number];
    let answer: { saved: unknown; rows: number } | undefined;
    try {
      const settled = await this.pace.race(outcome);
      answer = { saved: savedBy(settled), rows: (settled as { rows: number }).rows };
    } catch (error) {
      if (!(error instanceof Detour) || piece.foldHere === undefined) throw error;
      await piece.foldHere();
    }
    this.inFlight.shift();
    piece.free?.();
    if (answer === undefined) return;
    this.isFutile = sizeOf(answer.saved) > 4 * answer.rows + 65_536;
    await this.pace.run(this.job.absorb(answer.saved));
  }

  /** Gives up on the pieces that are still out. Each is freed once its worker is done with it. */
  abandon(): void {
    for (const { piece, outcome } of this.inFlight.splice(0))
      void Promise.allSettled([outcome]).then(() => piece.free?.());
  }

  /** Waits until every piece is merged. */
  async drain(): Promise<void> {
    while (this.inFlight.length > 0) await this.receive();
  }
}
