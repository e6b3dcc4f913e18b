import { madeTable } from '../columns/table.js';
import { annotation } from '../core/annotation.js';
import { reworded } from '../core/errors.js';
import { isError } from '../core/kinds.js';
import { type AsyncRoutine, awaited } from '../core/routine.js';
import { demandsAmong, NO_DEMANDS } from '../expressions/demands.js';
import type { FieldUse } from '../expressions/expression.js';
import { functionsAmong, namesAmong, requiredAmong } from '../expressions/field-use.js';
import { standInFor } from '../extents/extent.js';
import type { Query } from '../run/pipeline.js';
import type { Pull, Reading } from '../run/reading.js';
import type { Route } from '../run/route.js';
import { BatchSource, readAs } from '../run/sources/batch-source.js';
import { DemandCheck } from '../run/sources/demand-check.js';
import { defaultThreads } from '../workers/settings.js';
import { decodedFrames, tablesOfParts } from './decoded-frames.js';
import { onDecoded, scanRoute } from './file-route.js';
import { EVERYTHING, type SchemaField, type SurveyedField, type TableReader } from './reader.js';
import { requestOf } from './request.js';
import { Scan } from './scan.js';

/** The errors that a reader's remarks may help with. */
const ABOUT_VALUES = /^ERR_LANEFOLD_(VALUE_TYPE|VALUE_RANGE|NOT_COMPARABLE|MISSING_VALUE)$/;

/** The batches of a reader of files. A job on the kernels takes its parts instead, and has workers fold them. */
class FileSource extends BatchSource {
  readonly isFile = true;
  /** @param doubts What `explain` should say of a job that reads some fields. */
  constructor(
    readonly scan: Scan,
    readonly doubts: (fields: readonly FieldUse[]) => string,
    private readonly runsUsersCode: boolean,
  ) {
    super(decodedFrames(scan));
  }

  override get isInert(): boolean {
    return !this.runsUsersCode;
  }

  get expectedSize(): number | undefined {
    return this.scan.total;
  }

  override readWhole(threads: number): void {
    this.scan.request = { ...EVERYTHING, readsAll: true, threads };
  }

  /** A reader knows the types of its columns, even where it passes over their values. */
  override checkOf(): DemandCheck {
    return new DemandCheck(NO_DEMANDS);
  }

  override route<R>(query: Query<R>): Route<R> {
    return scanRoute(query, this.scan) ?? onDecoded(super.route(query));
  }

  override *prepare<R>(query: Query<R>): AsyncRoutine<Route<R>> {
    const { scan } = this;
    scan.request = requestOf(query, () => query.isFusable && scanRoute(query, scan) !== undefined);
    const first = query.isFusable ? yield* awaited(scan.peek()) : undefined;
    const frame = first && !first.complete ? standInFor(first.extent) : undefined;
    const route = frame && scanRoute(query, scan, frame);
    if (route === undefined) {
      scan.widen();
      return yield* super.prepare(query);
    }
    this.frame = frame;
    return route;
  }

  override open(reading: Reading, fields: readonly FieldUse[]): Pull {
    if (this.scan.request === EVERYTHING)
      this.scan.request = {
        ...EVERYTHING,
        names: namesAmong(fields),
        required: requiredAmong(fields),
        demands: demandsAmong(fields),
        threads: defaultThreads(),
      };
    return super.open(reading, fields);
  }

  override close(): unknown {
    // The abort ends any pending read, and the job is over, so no one could be told of an error.
    this.scan.close().catch(() => {});
    return super.close();
  }

  annotated(error: unknown): unknown {
    const { causes = new Map<string, string>(), postscript } = this.scan.remarks;
    if (!isError(error) || !ABOUT_VALUES.test(`${(error as { code?: string }).code}`)) return error;
    const [, field] = /\bfield '(.*?)' holds/s.exec(error.message) ?? [];
    const parts =
      field === undefined ? [...new Set(causes.values()), error.message] : [causes.get(field) ?? error.message];
    return reworded(error, [...parts, postscript?.()].filter(Boolean).join(' '));
  }
}

/** The tables of some files, which are read anew for each job. */
export interface Tables<Table> extends AsyncIterable<Table> {
  /** The names and types of the columns. It reads only the start of a file of text, and the footer of a Parquet file. */
  schema(): Promise<SchemaField[]>;
}

const readers = /* @__PURE__ */ annotation<TableReader>();

/** The tables of a reader, of which a job can also ask for only what it needs. */
export function readable(reader: TableReader): Tables<unknown> {
  let known: readonly SurveyedField[] | undefined;
  async function* tables(signal: AbortSignal): AsyncGenerator<unknown, void, void> {
    for await (const { table } of reader.tables?.(signal) ?? tablesOfParts(reader, signal))
      yield madeTable(Object.entries(table));
  }
  const iterable = {
    [Symbol.asyncIterator](): AsyncGenerator<unknown, void, void> {
      const aborter = new AbortController();
      const iterator = tables(aborter.signal);
      const finish = iterator.return.bind(iterator);
      // An async generator that is waiting would see `return` only after the wait.
      iterator.return = () => {
        aborter.abort();
        return finish();
      };
      return iterator;
    },
    async schema(): Promise<SchemaField[]> {
      known = await reader.survey(new AbortController().signal, false);
      return known.map(({ name, type = 'string' }) => ({ name, type }));
    },
  };
  const doubts = (fields: readonly FieldUse[]): string => {
    const read = functionsAmong(fields).flatMap(({ fields: names = [], written }) =>
      names.filter((name) => !written?.includes(name)),
    );
    const lacking = [...new Set(read)].filter((name) => known?.every((field) => field.name !== name));
    return lacking.map((name) => `A function reads '${name}', which is no column: schema() lists those.`).join(' ');
  };
  readAs(iterable, () => new FileSource(new Scan(reader), doubts, reader.runsUsersCode ?? true));
  readers.set(iterable, reader);
  return iterable;
}

/** All the columns of a reader's files, even if that takes reading them whole. */
export function surveyOf(tables: Tables<unknown>): Promise<SurveyedField[]> {
  return (readers.get(tables) as TableReader).survey(new AbortController().signal, true);
}
