import type { Frame } from '../columns/frame.js';
import type { ColumnKinds } from '../core/bytes.js';
import type { Routine } from '../core/routine.js';
import type { Grouping } from '../steps/step.js';

/** A message and the buffers in it that may be moved rather than copied. */
export type Parcel<Message> = readonly [message: Message, transfers: ArrayBuffer[]];

/** One thread's part in collecting a frame. Parts are runs of rows, and are merged in the order of the source. */
export interface Job<R> {
  /** Given where the parts may instead be partitions of the keys. */
  readonly grouping?: Grouping | undefined;
  /** The container that the four functions would have made of its rows. */
  readonly container: unknown;
  /** Folds these rows of the frame. */
  fold(start: number, end: number): void;
  /** Moves on to another part of the source, which starts at row `frameStart` and has the same layouts. */
  moveTo(frame: Frame, frameStart: number): void;
  /** Its state, for another thread. */
  save(): Parcel<unknown>;
  /** Merges in what another thread saved of the rows that follow. */
  absorb(saved: unknown): Routine<void>;
  finish(kinds: ColumnKinds): Routine<R>;
  /** Gives back its WASM memory. */
  free(): void;
}
