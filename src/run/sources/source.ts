import { Frame, frameOf } from '../../columns/frame.js';
import { ROWS_WORTH_CODE } from '../../columns/row-code.js';
import { isIterable } from '../../core/arguments.js';
import { failure, show } from '../../core/errors.js';
import { isMap, isSet } from '../../core/kinds.js';
import { demandsAmong } from '../../expressions/demands.js';
import type { FieldUse } from '../../expressions/expression.js';
import { visibleAmong } from '../../expressions/field-use.js';
import { Lane, storageNamed, typedArrayName } from '../../memory/storage.js';
import type { JavaFamily } from '../../selectors/family.js';
import type { Query, Source } from '../pipeline.js';
import { END, IteratorCursor, PAUSE, type Pull, type Reading } from '../reading.js';
import type { Route } from '../route.js';
import { arrayRoute } from '../routes/array-route.js';
import { frameRoute } from '../routes/frame-route.js';
import { elementRoute } from '../routes/script-route.js';
import type { FrameRange } from '../split.js';
import { DemandCheck } from './demand-check.js';
import { requireFieldsIn, requireReadable, watchingFields, watchingWrittenFields } from './field-check.js';

/** Elements by position, from `cursor.next` up to what `end` gives, which may grow as an array's length does. */
function indexed(reading: Reading, cursor: { next: number }, end: () => number, at: (row: number) => unknown): Pull {
  return () => {
    if (cursor.next >= end()) return END;
    if (reading.isAtBorder()) return PAUSE;
    reading.done++;
    reading.row = cursor.next;
    return at(cursor.next++);
  };
}

/** Some rows of a table or a column. */
export class FrameSource implements Source, FrameRange {
  readonly isInert = true;

  constructor(
    readonly frame: Frame,
    readonly start = 0,
    readonly end: number = frame.length,
    readonly isOwn = false,
  ) {}

  get size(): number {
    return this.end - this.start;
  }

  /** At most `limit` of its rows, after the first `skip`. */
  narrowed(skip: number, limit: number): FrameSource {
    const start = Math.min(this.end, this.start + skip);
    return new FrameSource(this.frame, start, Math.min(this.end, start + limit), this.isOwn);
  }

  seenBy(fields: readonly FieldUse[]): Source {
    const names = this.frame.isTable && this.size >= ROWS_WORTH_CODE ? visibleAmong(fields) : undefined;
    return names ? new FrameSource(this.frame.select(names), this.start, this.end) : this;
  }

  get range(): FrameRange {
    return this;
  }

  route<R>(query: Query<R>): Route<R> {
    return frameRoute(query, this);
  }

  hold(fields: readonly FieldUse[]): () => void {
    const letGo = this.frame.hold();
    try {
      requireReadable(this.frame, fields);
      new DemandCheck(demandsAmong(fields)).seeFrame(this.frame).conclude();
      return letGo;
    } catch (error) {
      letGo();
      throw error;
    }
  }

  open(reading: Reading, fields: readonly FieldUse[]): Pull {
    const { frame, start, end } = this;
    reading.onEnd(this.hold(fields));
    reading.rowsInHand = { frame, next: start, end };
    const rows = indexed(
      reading,
      reading.rowsInHand,
      () => end,
      (row) => frame.elementAt(row),
    );
    return watchingWrittenFields(reading, rows, fields);
  }
}

/** The items of an array. */
export class ArraySource implements Source {
  readonly isInert = true;

  constructor(readonly items: readonly unknown[]) {}

  get size(): number {
    return this.items.length;
  }

  route<R>(query: Query<R>): Route<R> {
    return arrayRoute(query, this.items);
  }

  open(reading: Reading, fields: readonly FieldUse[]): Pull {
    const { items } = this;
    const at = (row: number): unknown => items[row];
    requireFieldsIn(items.length, at, fields);
    return watchingWrittenFields(
      reading,
      indexed(reading, { next: 0 }, () => items.length, at),
      fields,
    );
  }
}

/** Whatever the function that `start` returns gives, up to `END`. */
export function pulledSource(start: (reading: Reading) => Pull, size?: number): Source {
  return {
    size,
    route: elementRoute,
    open(reading, fields) {
      const next = start(reading);
      let row = 0;
      return watchingFields(
        reading,
        () => {
          if (row !== size && reading.isAtBorder()) return PAUSE;
          const element = next();
          if (element === END) return END;
          reading.done++;
          reading.row = row++;
          return element;
        },
        fields,
      );
    },
  };
}

function iterableSource(iterable: Iterable<unknown>): Source {
  const size = isSet(iterable) || isMap(iterable) ? iterable.size : undefined;
  return pulledSource((reading) => {
    const cursor = new IteratorCursor(iterable);
    reading.onEnd(() => cursor.close());
    return () => cursor.next();
  }, size);
}

/** The source for anything that `Stream.from` takes. */
export function sourceOf(source: unknown): Source {
  if (Array.isArray(source)) return new ArraySource(source);
  const frame = source instanceof Frame ? source : frameOf(source);
  if (frame !== undefined) return new FrameSource(frame);
  if (isIterable(source)) return iterableSource(source);
  const isAsync = typeof source === 'object' && source !== null && Symbol.asyncIterator in source;
  const cure = isAsync
    ? 'Read an async iterable with Stream.fromBatches.'
    : 'Give a typed array, a table of columns, an Arrow table or vector, or an iterable.';
  throw failure(TypeError, 'SOURCE', `Cannot make a stream from ${show(source)}. ${cure}`);
}

/** The family of the numeric stream that `source` makes, if it is a typed array. */
export function familyOf(source: unknown): JavaFamily | undefined {
  const name = typedArrayName(source);
  if (name === undefined) return undefined;
  const lane = storageNamed(name)?.lane ?? Lane.F64;
  return lane === Lane.F64 ? 'Double' : lane === Lane.I32 ? 'Int' : 'Long';
}
