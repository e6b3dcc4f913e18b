import { isArrowTable } from '../../columns/arrow/arrow-shape.js';
import { type Frame, isMadeTable } from '../../columns/frame.js';
import { isIterable } from '../../core/arguments.js';
import { failure, show } from '../../core/errors.js';
import { type AsyncRoutine, awaited } from '../../core/routine.js';
import { demandsAmong } from '../../expressions/demands.js';
import type { FieldUse } from '../../expressions/expression.js';
import { requiredAmong } from '../../expressions/field-use.js';
import type { Query, Source } from '../pipeline.js';
import { END, PAUSE, type Pull, Reading } from '../reading.js';
import type { Route } from '../route.js';
import { batchRoute } from '../routes/batch-route.js';
import { elementRoute } from '../routes/script-route.js';
import { DemandCheck } from './demand-check.js';
import { watchingFields } from './field-check.js';
import { FrameSource, sourceOf } from './source.js';

type Step = IteratorResult<unknown>;

/** An iterator of any kind. */
export interface Producer {
  next(): Step | Promise<Step>;
  return?(): unknown;
}

interface Quirks {
  getReader?(): { read(): Promise<Step>; cancel(): Promise<void>; releaseLock(): void };
  /** Arrow's readers have both iterator methods, of which one throws. */
  isSync?(): boolean;
  destroy?(): void;
}

/** Starts reading an iterable, an async iterable or a web stream. */
export function producerOf(batches: Quirks & Partial<AsyncIterable<unknown>>): Producer {
  // Not every browser iterates a web stream, and cancelling its reader also ends a read that is pending.
  if (typeof batches.getReader === 'function') {
    const reader = batches.getReader();
    return { next: () => reader.read(), return: () => reader.cancel().finally(() => reader.releaseLock()) };
  }
  const isAsync = Symbol.asyncIterator in batches && batches.isSync?.() !== true;
  return isAsync
    ? (batches as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (batches as Iterable<unknown>)[Symbol.iterator]();
}

/** Sources that come one after another. Each is read, or copied, before the next is asked for. */
export class BatchSource implements Source {
  readonly size = undefined;
  frame: Frame | undefined;
  private producer: Producer | undefined;
  private taken = 0;
  private isOver = false;
  private isWaiting = false;
  private putBack: Source | undefined;

  constructor(private readonly batches: unknown) {
    const isObject = typeof batches === 'object' && batches !== null;
    if (
      isObject &&
      (isIterable(batches) || Symbol.asyncIterator in batches || 'getReader' in batches) &&
      !ArrayBuffer.isView(batches) &&
      !isMadeTable(batches)
    )
      return;
    throw failure(
      TypeError,
      'SOURCE',
      `Cannot read batches from ${show(batches)}. Give an iterable or an async iterable of sources; for one source, use Stream.from.`,
    );
  }

  get isInert(): boolean {
    const isAtHand = (batch: unknown): boolean =>
      !isIterable(batch) ||
      Array.isArray(batch) ||
      ArrayBuffer.isView(batch) ||
      isArrowTable(batch) ||
      isMadeTable(batch);
    return Array.isArray(this.batches) && this.batches.every(isAtHand);
  }

  /** Says that all the columns are wanted, and how many threads may read them. */
  readWhole(_threads: number): void {}

  /** The check of a job's demands. Batches may differ in their types, so it concludes only after the last. */
  checkOf(fields: readonly FieldUse[]): DemandCheck {
    return new DemandCheck(demandsAmong(fields));
  }

  route<R>(query: Query<R>): Route<R> {
    return batchRoute(query, this);
  }

  *prepare<R>(query: Query<R>): AsyncRoutine<Route<R>> {
    // Other operations may need no element at all, or only a few, so they read for themselves.
    if (!query.isFusable) return batchRoute(query, this);
    const first = yield* this.peek();
    return first?.range ? batchRoute(query, this, first.range.frame) : elementRoute(query);
  }

  /** The next batch, or `undefined` after the last. */
  next(): Source | undefined | Promise<Source | undefined> {
    const { putBack } = this;
    this.putBack = undefined;
    if (putBack !== undefined || this.isOver) return putBack;
    this.producer ??= producerOf(this.batches as Quirks);
    const step = this.producer.next();
    if (!('then' in step)) return this.take(step);
    this.isWaiting = true;
    // Its promise may be of another realm, and callers tell ours by its class.
    return Promise.resolve(step).then((settled) => this.take(settled));
  }

  private take({ done, value }: Step): Source | undefined {
    this.isWaiting = false;
    this.isOver ||= done === true;
    const batch = this.isOver ? undefined : sourceOf(value);
    if (batch?.frame !== undefined) batch.frame.place = `batch ${this.taken}`;
    this.taken++;
    if (!this.frame?.length) this.frame = batch?.frame ?? this.frame;
    return batch;
  }

  /** The first batch that has elements, which `next` will give again. */
  private *peek(): AsyncRoutine<Source | undefined> {
    let first: Source | undefined;
    do first = yield* awaited(Promise.resolve(this.next()));
    while (first?.size === 0);
    this.putBack = first;
    return first;
  }

  /** As `close`, where the job's result or its failure matters more than an error in closing. */
  abandon(): void {
    void (async () => this.close())().catch(() => {});
  }

  /** Tells the producer that no more is wanted, unless it has ended. */
  close(): unknown {
    if (this.isOver) return undefined;
    this.isOver = true;
    this.producer ??= producerOf(this.batches as Quirks);
    const closing = Promise.resolve(this.producer.return?.());
    // A Node stream's iterator does not destroy it before its first read, or during one.
    (this.batches as Quirks).destroy?.();
    // A generator that is waiting hears of this only afterwards, which may be never.
    return this.isWaiting ? void closing.catch(() => {}) : closing;
  }

  open(reading: Reading, fields: readonly FieldUse[]): Pull {
    let inner: Reading | undefined;
    let pull: Pull = () => END;
    let arrived: { batch: Source | undefined } | undefined;
    // The parts of a concatenation share one reading, and each numbers its own rows.
    const before = reading.done;
    const check = this.checkOf(fields);
    reading.onEnd(() => this.close());
    reading.onEnd(() => inner?.end());
    const next = (): unknown => {
      for (;;) {
        if (reading.isAtBorder()) return PAUSE;
        const element = pull();
        if (element !== END) {
          reading.row = reading.done++ - before;
          return element;
        }
        inner?.end();
        pull = () => END;
        const batch = arrived ? arrived.batch : this.next();
        arrived = undefined;
        if (batch instanceof Promise) {
          reading.pending = batch.then((settled) => {
            arrived = { batch: settled };
          });
          // An abort may come before anyone waits for it.
          reading.pending.catch(() => {});
          return PAUSE;
        }
        if (batch === undefined) return END;
        inner = new Reading();
        pull = batch.open(inner, batch instanceof FrameSource ? requiredAmong(fields) : []);
        reading.rowsInHand = inner.watchers.length === 0 ? inner.rowsInHand : undefined;
        if (batch instanceof FrameSource) check.seeFrame(batch.frame);
      }
    };
    return watchingFields(reading, next, fields, check);
  }
}

const readers = new WeakMap<object, () => BatchSource>();

/** Says that a job on these batches is to take a source that `open` makes, as that can read less. */
export function readAs(batches: object, open: () => BatchSource): void {
  readers.set(batches, open);
}

/** The source for anything that `Stream.fromBatches` takes. */
export function batchSourceOf(batches: unknown): BatchSource & Source {
  return readers.get(batches as object)?.() ?? new BatchSource(batches);
}
