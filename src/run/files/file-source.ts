import { standInFor } from '../../columns/extent.js';
import { reworded } from '../../core/errors.js';
import { isError } from '../../core/kinds.js';
import type { AsyncRoutine } from '../../core/routine.js';
import { awaited } from '../../core/routine.js';
import type { FieldUse } from '../../expressions/expression.js';
import { namesAmong, needsAmong, requiredAmong } from '../../expressions/field-use.js';
import { defaultThreads } from '../../workers/settings.js';
import type { Query } from '../pipeline.js';
import type { Pull, Reading } from '../reading.js';
import type { Route } from '../route.js';
import { BatchSource, readAs } from '../sources/batch-source.js';
import { decodedFrames } from './decoded-frames.js';
import { onDecoded, scanRoute } from './file-route.js';
import type { TableReader } from './reader.js';
import { EVERYTHING } from './reader.js';
import { requestOf } from './request.js';
import { Scan } from './scan.js';

/** The errors that a reader's remarks may help with. */
const ABOUT_VALUES = /^ERR_LANEFOLD_(VALUE_TYPE|VALUE_RANGE|NOT_COMPARABLE|MISSING_VALUE)$/;

/** The batches of a reader of files. A job on the kernels takes its parts instead, and has workers fold them. */
class FileSource extends BatchSource {
  constructor(readonly scan: Scan) {
    super(decodedFrames(scan));
  }

  get expectedSize(): number | undefined {
    return this.scan.total;
  }

  override readWhole(threads: number): void {
    this.scan.request = { ...EVERYTHING, threads };
  }

  override route<R>(query: Query<R>): Route<R> {
    return scanRoute(query, this.scan) ?? onDecoded(super.route(query));
  }

  override *prepare<R>(query: Query<R>): AsyncRoutine<Route<R>> {
    const { scan } = this;
    scan.request = requestOf(query);
    const first = query.isFusable ? yield* awaited(scan.peek()) : undefined;
    const frame = first && !first.complete ? standInFor(first.extent) : undefined;
    const route = frame && scanRoute(query, scan, frame);
    if (route === undefined) return yield* super.prepare(query);
    this.frame = frame;
    return route;
  }

  override open(reading: Reading, fields: readonly FieldUse[]): Pull {
    if (this.scan.request === EVERYTHING)
      this.scan.request = {
        ...EVERYTHING,
        names: namesAmong(fields),
        required: requiredAmong(fields),
        needs: needsAmong(fields),
        threads: defaultThreads(),
      };
    return super.open(reading, fields);
  }

  override close(): unknown {
    // Whatever is pending ends by the abort, and no one is left to hear of it.
    this.scan.close().catch(() => {});
    return super.close();
  }

  annotated(error: unknown): unknown {
    const { causes = new Map<string, string>(), postscript } = this.scan.remarks;
    if (!isError(error) || !ABOUT_VALUES.test(`${(error as { code?: string }).code}`)) return error;
    const [, field] = /\bfield '(.*?)' holds/s.exec(error.message) ?? [];
    const parts =
      field === undefined ? [...new Set(causes.values()), error.message] : [causes.get(field) ?? error.message];
    return reworded(error, [...parts, postscript].filter(Boolean).join(' '));
  }
}

/** An async iterable of tables that a job can also ask for only what it needs. Ending an iteration aborts `signal`. */
export function readable<Table>(
  reader: TableReader,
  tables: (signal: AbortSignal) => AsyncGenerator<Table, void, void>,
): AsyncIterable<Table> {
  const iterable = {
    [Symbol.asyncIterator](): AsyncGenerator<Table, void, void> {
      const aborter = new AbortController();
      const iterator = tables(aborter.signal);
      const finish = iterator.return.bind(iterator);
      // A generator that is waiting would hear of its end only afterwards.
      iterator.return = () => {
        aborter.abort();
        return finish();
      };
      return iterator;
    },
  };
  readAs(iterable, () => new FileSource(new Scan(reader)));
  return iterable;
}
