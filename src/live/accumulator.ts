import type { AnyTable, ArrowTableLike } from '../columns/types.js';
import { argumentsOf, requireOptions, wrongType } from '../core/arguments.js';
import type { Collector } from '../core/collector.js';
import { failure, show } from '../core/errors.js';
import { isDate } from '../core/kinds.js';
import { typedArrayName } from '../memory/storage.js';
import { type Definition, definitionOf, finishedBy } from '../plan/definition.js';
import { Present } from '../plan/present.js';
import { planBytes } from '../records/plan-bytes.js';
import { containerIn, toRecord } from '../records/records.js';
import { collectSequentially } from '../run/collect.js';
import { frameReaching, type Pipeline, pipelineOn } from '../run/pipeline.js';
import { requireFieldsIn } from '../run/sources/field-check.js';
import { sourceOf } from '../run/sources/source.js';
import { Stage } from '../stream/stage.js';
import type { MaybeDisposable, Operations } from '../stream/types.js';
import { Intake } from './intake.js';
import { LiveState } from './live-state.js';
import { SourceNotes } from './source-notes.js';

/** The state of a collector, which takes elements and gives results at any time. A call that throws has added nothing. */
export interface Accumulator<T, R> extends MaybeDisposable {
  /** Adds one element. */
  accept(element: T): void;
  /** Adds what `Stream.from` takes, or a sequential stream. Its buffers may be reused at once. */
  add(source: Iterable<T> | Operations<T, 'sequential'> | AnyTable | ArrowTableLike): void;
  /** What one job over all that was added would give. It changes nothing, and nothing that is added later changes it. */
  result(): R;
  /** Moves every `recent` in the collector on to an instant, as if it had seen that, so that a quiet window empties. */
  advance(instant: Date | number | bigint): void;
  /** The state as a record, for `from` or `mergeRecords`. */
  toRecord(): Uint8Array;
  /** Frees its memory. Any other call is an error afterwards. */
  close(): void;
}

/** The options of `accumulator`. */
export interface AccumulatorOptions {
  /** A record of the same collector to start from. */
  from?: Uint8Array | undefined;
}

function pipelineOf(source: unknown): Pipeline {
  if (source instanceof Stage && Stage.pipelineOf(source).parallel === undefined) return Stage.take(source);
  if (source instanceof Stage || Symbol.asyncIterator in Object(source))
    throw failure(
      TypeError,
      'SOURCE',
      'add is synchronous, so it takes no parallel stream, file or async iterable. Add each batch as it comes, or collect a record with toRecord and start the accumulator from that.',
    );
  return pipelineOn(sourceOf(source));
}

/** All that an accumulator holds until it is closed. */
interface Parts<R> {
  readonly state: LiveState<R>;
  readonly intake: Intake;
  readonly notes: SourceNotes;
}

class LiveSummary<T, R> {
  readonly #collector: Collector<T, unknown, R>;
  #parts: Parts<R> | undefined;
  /** The present of whatever made the call in progress. */
  #outer: Present | undefined;

  constructor(collector: Collector<T, unknown, R>, definition: Definition<unknown, R>, from: Uint8Array | undefined) {
    const state = new LiveState(definition);
    if (from !== undefined)
      state.present.during(() =>
        state.append(containerIn(from, definition, planBytes(definition, 'accumulator', false), 'The record')),
      );
    this.#collector = collector;
    // A record does not say which fields its elements had.
    this.#parts = { state, intake: new Intake(state), notes: new SourceNotes(from ? [] : definition.usage.fields) };
  }

  /** Starts a call. Whoever does so must end it, by `#leave`. */
  #enter(method: string): Parts<R> {
    const parts = this.#parts;
    if (parts === undefined)
      throw failure(Error, 'CLOSED', `${method} was called on an accumulator that is closed. Make a new one.`);
    if (parts.intake.isBusy)
      throw failure(
        Error,
        'REENTRANT',
        `${method} was called from inside another call of the same accumulator, as by its own selector. Call it after that has returned.`,
      );
    parts.intake.isBusy = true;
    this.#outer = Present.current;
    Present.current = parts.state.present;
    return parts;
  }

  #leave(intake: Intake): void {
    intake.isBusy = false;
    Present.current = this.#outer;
  }

  /** Runs a call that needs the state to have every row. */
  #settled<Result>(method: string, run: (parts: Parts<R>) => Result): Result {
    const parts = this.#enter(method);
    try {
      parts.intake.settle();
      return run(parts);
    } finally {
      this.#leave(parts.intake);
    }
  }

  accept(element: T): void {
    const { state, intake, notes } = this.#enter('accept');
    try {
      if (!intake.takeElement(element)) {
        const container = state.definition.supplier();
        state.next.accumulator(container, element);
        intake.flush();
        state.append(container);
      }
      notes.noteElement(element);
    } finally {
      this.#leave(intake);
    }
  }

  add(source: unknown): void {
    const parts = this.#enter('add');
    try {
      const pipeline = pipelineOf(source);
      if (!joinsOpenJob(parts, pipeline)) {
        parts.intake.flush();
        parts.state.append(containerOf(parts, pipeline));
      }
      if (pipeline.source.size !== 0) parts.notes.noteSource(frameReaching(pipeline));
    } finally {
      this.#leave(parts.intake);
    }
  }

  result(): R {
    return this.#settled('result', ({ state, notes }) => {
      notes.requireFields();
      return state.result(notes.kinds);
    });
  }

  advance(instant: unknown): void {
    this.#settled('advance', ({ state }) => {
      const expected = 'a finite number, a bigint or a valid date';
      if (typeof instant !== 'number' && typeof instant !== 'bigint' && !isDate(instant))
        throw wrongType('the instant of advance', expected, instant);
      if (!Number.isFinite(Number(instant)))
        throw failure(RangeError, 'ARGUMENT', `The instant of advance must be ${expected}, but is ${show(instant)}.`);
      state.advance(Number(instant));
    });
  }

  toRecord(): Uint8Array {
    return this.#settled('toRecord', ({ state, notes }) =>
      definitionOf(toRecord(this.#collector), '').finisher(state.container, notes.kinds),
    );
  }

  close(): void {
    if (this.#parts === undefined) return;
    const { intake } = this.#enter('close');
    this.#leave(intake);
    intake.discard();
    this.#parts = undefined;
  }

  [Symbol.dispose ?? Symbol.for('Symbol.dispose')](): void {
    this.close();
  }
}

/** Gives a short source to the job that stays open, if that takes it. */
function joinsOpenJob({ state, intake, notes }: Parts<unknown>, { source, operations }: Pipeline): boolean {
  const { items, range } = source;
  if (operations.length > 0 || source.size === 0) return false;
  if (items !== undefined) {
    requireFieldsIn(items.length, (row) => items[row], notes.unseen);
    return intake.takeItems(items);
  }
  if (range === undefined || range.size !== range.frame.length) return false;
  const letGo = source.hold?.(notes.expectedOf(state.definition.usage.fields, true));
  try {
    return intake.takeBatch(range.frame);
  } finally {
    letGo?.();
  }
}

/** The container that a job of its own makes of a source. */
function containerOf({ state: { next: definition }, notes }: Parts<unknown>, pipeline: Pipeline): unknown {
  const { usage } = definition;
  const fields = notes.expectedOf(usage.fields, frameReaching(pipeline) !== undefined);
  const unfinished = finishedBy({ ...definition, usage: { ...usage, fields } }, (container) => container);
  return collectSequentially({ ...pipeline, isLent: true }, unfinished);
}

/** Holds the state of a built-in collector for as long as you like, and gives its exact result at any time. */
export function accumulator<T, R>(collector: Collector<T, unknown, R>, options?: AccumulatorOptions): Accumulator<T, R>;
export function accumulator<T, R>(...args: unknown[]): Accumulator<T, R> {
  const [collector, options = {}] = argumentsOf('accumulator', 2, args) as [
    Collector<T, unknown, R>,
    AccumulatorOptions?,
  ];
  const definition = definitionOf(collector, 'the collector of accumulator');
  requireOptions(options, 'accumulator', ['from']);
  const { from } = options;
  if (from !== undefined && typedArrayName(from) !== 'Uint8Array')
    throw wrongType('the from of accumulator', 'a record, which is a Uint8Array', from);
  if (definition.usage.traits.includes('foreign functions'))
    throw failure(
      TypeError,
      'ARGUMENT',
      'accumulator takes only built-in collectors, as it cannot copy the container of one of your own. Use reducing, or give collectingAndThen your finisher.',
    );
  return new LiveSummary(collector, definition, from) as unknown as Accumulator<T, R>;
}
