import type { RowCursor } from '../objects/row-extractor.js';

/** What a pull gives in place of an element. */
class Signal {}

/** There are no more elements. */
export const END: unknown = new Signal();
/** A partition of a parallel stream ends here. Every operation passes it on, so even a long search lets the event loop run. */
export const PAUSE: unknown = new Signal();

/** Whether a pull gave no element. */
export function isSignal(pulled: unknown): boolean {
  return pulled === END || pulled === PAUSE;
}

/** Gives the next element of a stream, `PAUSE` or `END`. After `END` it is not called again. */
export type Pull = () => unknown;

const FIRST_PARTITION = 16;
const LARGEST_PARTITION = 16_384;

/** One traversal of a stream. */
export class Reading {
  /** How many elements the source has given. */
  done = 0;
  /** The source's row of the element in hand, where that means something. */
  row: number | undefined;
  /** What an asynchronous source is waiting for when it gives `PAUSE`. */
  pending: Promise<unknown> | undefined;
  /** Given while the source gives the rows of a frame. Whoever takes some of those directly must call `skipped`. */
  rowsInHand: RowCursor | undefined;
  /** The checks that must see every element until they are done. */
  readonly watchers: { readonly isDone: boolean }[] = [];
  private untilPause: number;
  private partition: number;
  private readonly closers: (() => unknown)[] = [];

  /** A sequential reading has no `threads`, and never pauses. As in Java, a parallel one makes four partitions for each. */
  constructor(
    threads?: number,
    private readonly size?: number,
  ) {
    const share = size === undefined ? FIRST_PARTITION : Math.ceil(size / (4 * (threads ?? 1)));
    this.partition = threads === undefined ? Infinity : Math.max(1, Math.min(LARGEST_PARTITION, share));
    this.untilPause = this.partition;
  }

  /** Whoever is about to give an element asks this, and gives `PAUSE` instead if so. */
  isAtBorder(): boolean {
    if (this.untilPause-- > 0) return false;
    if (this.size === undefined && this.partition < LARGEST_PARTITION)
      this.partition = Math.min(LARGEST_PARTITION, 2 * this.partition);
    this.untilPause = this.partition;
    return true;
  }

  /** How many more elements the partition in hand has room for. */
  get room(): number {
    return this.untilPause;
  }

  /** Counts some elements that were taken without a pull. */
  skipped(elements: number): void {
    this.done += elements;
    this.untilPause -= elements;
  }

  /** Has a sequential reading pause once, after this many more elements. */
  pauseAfter(elements: number): void {
    this.untilPause = elements;
  }

  /** Has `closer` called when the traversal ends, however it does. */
  onEnd(closer: () => unknown): void {
    this.closers.push(closer);
  }

  /** Closes all that is open, the latest first, and gives what the closers returned. The first error is thrown last. */
  end(): unknown[] {
    const results: unknown[] = [];
    const errors: unknown[] = [];
    for (const closer of this.closers.splice(0).reverse()) {
      try {
        results.push(closer());
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    return results;
  }

  /** Ends a traversal that failed. As in `for...of`, the failure outranks any error in closing. */
  abandon(): void {
    if (this.closers.length === 0) return;
    try {
      void Promise.allSettled(this.end());
    } catch {
      // See above.
    }
  }
}

/** Pulls from an iterator, and closes it if it is left before its end. */
export class IteratorCursor {
  private iterator: Iterator<unknown> | undefined;

  constructor(iterable: Iterable<unknown>) {
    this.iterator = iterable[Symbol.iterator]();
  }

  next(): unknown {
    const { iterator } = this;
    // An iterator that throws has closed itself.
    this.iterator = undefined;
    const step = iterator?.next();
    if (step === undefined || step.done) return END;
    this.iterator = iterator;
    return step.value;
  }

  close(): void {
    const { iterator } = this;
    this.iterator = undefined;
    iterator?.return?.();
  }
}
