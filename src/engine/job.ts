import type { Frame } from '../columns/frame.js';
import type { Work } from '../core/work.js';

/** A message and the buffers in it that may be moved rather than copied. */
export type Parcel<Message> = readonly [message: Message, transfers: ArrayBuffer[]];

/** One thread's share of collecting a frame. Shares are runs of rows, and are merged in the order of the source. */
export interface Job<R> {
  /** Folds these rows of the frame. */
  fold(start: number, end: number): void;
  /** Moves on to another part of the source, which starts at row `frameStart` and has the same layouts. */
  moveTo(frame: Frame, frameStart: number): void;
  /** Its state, for another thread. */
  save(): Parcel<unknown>;
  /** Merges in what another thread saved of the rows that follow. */
  absorb(saved: unknown): Work<void>;
  finish(): Work<R>;
  /** Gives back its WASM memory. */
  free(): void;
}
