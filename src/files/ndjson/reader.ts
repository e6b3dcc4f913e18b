import { unknownField, unknownInnerField } from '../../columns/frame.js';
import type { ComparedPath, Path } from '../../expressions/demands.js';
import type { BadRow, ColumnType } from '../../extents/extent.js';
import { decodedFrames } from '../../scan/decoded-frames.js';
import type { SurveyedField } from '../../scan/reader.js';
import { EVERYTHING, type FilePart, type ScanRequest, type TableReader } from '../../scan/reader.js';
import { Scan } from '../../scan/scan.js';
import { decodeUtf8 } from '../../text/utf8.js';
import { defaultThreads } from '../../workers/settings.js';
import { tuning } from '../../workers/tuning.js';
import { requireDemands } from '../guards.js';
import { unknownColumn } from '../options.js';
import type { NamedSource } from '../sources.js';
import type { TextSource } from '../text/byte-stream.js';
import { wholeRowsOf } from '../text/excerpts.js';
import { LF } from '../text/lines.js';
import { LONGEST_ROW, releaseRange } from '../text/ranges.js';
import { type AwaitedField, AwaitedFields } from './awaited-fields.js';
import { decodeNdjson } from './decode.js';
import { declaringCure } from './evidence.js';
import { LineFault, parsedLine } from './lines.js';
import { checkingPlan, planOf, type ScanPlan, type Selection } from './plan.js';
import { Kind, MISSING, type NdjsonRange, type NdjsonType } from './range.js';
import { type Lines, rangesOf } from './ranges.js';
import { RowMaker } from './script-rows.js';
import { MOST_FIELDS, Shape, TOO_MANY_FIELDS } from './shape.js';
import { mayHaveLargeIntegers, parseAsWritten } from './values.js';

/** The checked options of `readNdjson`. */
export interface NdjsonSettings {
  readonly columns: readonly string[] | undefined;
  readonly types: Readonly<Record<string, NdjsonType>>;
  readonly timeZone: string;
  readonly encoding: string | undefined;
  readonly onBadRow: ((row: BadRow & { file: string }) => void) | undefined;
}

/** Short lines with many different fields stand for more values than are decoded at once. `JSON.parse` makes them a tile at a time. */
const MOST_VALUES = 2 ** 23;

/** One reading of some files of JSON lines. */
class NdjsonScan {
  readonly shape: Shape;
  private readonly ranges: AsyncGenerator<Lines, void, void>;
  /** The ranges that were read for the sample, and the failure that ended it. */
  private readonly waiting: Lines[] = [];
  private failure: { readonly error: unknown } | undefined;
  /** What is read of every row, and of those that the job wants whole. */
  private readonly narrow: RowMaker;
  private readonly wide: RowMaker;
  /** Splits tell a change of types by the identity of the list. */
  private readonly types = new Map<string, readonly ColumnType[]>();
  /** The names in the first line, for a message. */
  private offered: readonly string[] | undefined;
  private readonly sampled = { lines: 0, bytes: 1 };
  private readonly awaited: AwaitedFields;
  /** The files that the job's filters rule out by their folders. */
  private readonly passedOver: NamedSource<TextSource>[] = [];
  private isSampling = true;
  private isAtStart = true;
  private onlyChecks = false;

  constructor(
    sources: readonly NamedSource<TextSource>[],
    private readonly settings: NdjsonSettings,
    private readonly request: ScanRequest,
    private readonly signal: AbortSignal,
    awaited?: AwaitedFields,
  ) {
    const { columns, types, timeZone, encoding } = settings;
    const { names, exactNames, required, isWhole, fetchesLate, inner, folders, demands } = request;
    const unknown = required.find((name) => columns?.includes(name) === false);
    if (unknown !== undefined) throw unknownField(unknown, columns ?? []);
    this.shape = Shape.ofLines(types, timeZone, demands.needs);
    this.awaited = awaited ?? new AwaitedFields(this.expectedFields());
    this.ranges = rangesOf(sources, {
      request,
      encoding,
      signal,
      isSampling: () => this.isSampling,
      passOver: (source) => this.passedOver.push(source),
    });
    const supplied = folders.names;
    const makerOf = (selection: Selection): RowMaker =>
      new RowMaker(this.shape, selection, { types, request, awaited: this.awaited });
    const whole = (): RowMaker => makerOf({ names: columns && [...new Set(columns)], inner: new Map(), supplied });
    const named = [...new Set([...names, ...exactNames])].filter((name) => columns?.includes(name) ?? true);
    this.narrow = isWhole ? whole() : makerOf({ names: named, inner, supplied });
    this.wide = fetchesLate ? whole() : this.narrow;
  }

  /** The fields that the job or the options name, and that some line must therefore have. */
  private expectedFields(): AwaitedField[] {
    const { settings, request, shape } = this;
    const { required, isWhole, folders, demands } = request;
    const awaiting = (name: string, ...paths: Path[]): AwaitedField[] =>
      folders.names.includes(name)
        ? []
        : [
            {
              paths,
              refusal: () => this.offered && unknownColumn(name, [...new Set([...this.offered, ...folders.names])]),
            },
          ];
    const within = (path: Path): AwaitedField => ({
      paths: [path],
      refusal() {
        // The kernels see no fields in a list or a string, which have some all the same.
        const holder = shape.at(path.slice(0, -1));
        const others = [...(holder?.fields ?? [])].flatMap(([name, { isSeen }]) => (isSeen ? name : []));
        return holder && (holder.kinds & ~MISSING) === Kind.OBJECT ? unknownInnerField(path, others) : undefined;
      },
    });
    return [
      ...[...required, ...(isWhole ? (settings.columns ?? []) : [])].flatMap((name) => awaiting(name, [name])),
      ...Object.keys(settings.types).flatMap((name) => awaiting(name, [name], name.split('.'))),
      ...demands.within.map(within),
    ];
  }

  /** Throws unless the fields can serve the job. Until `isFinal`, a later line may yet bring a field values of another type. */
  private requireDemands(isFinal: boolean): void {
    const { demands } = this.request;
    const isSettled = ({ path }: ComparedPath): boolean => {
      const { type, isDeclared } = this.shape.at(path)?.column ?? {};
      return isFinal || isDeclared === true || type === 'date';
    };
    const comparisons = demands.comparisons.filter((compared) => isSettled(compared) && (isFinal || !compared.other));
    requireDemands({ ...demands, comparisons, within: isFinal ? demands.within : [] }, (path) =>
      path.length > 0 ? this.shape.at(path)?.facts : undefined,
    );
  }

  /** What to add to an error about a value, where a field that the job reads has text in place of numbers. */
  private readonly postscript = (): string | undefined => {
    const pathsIn = (shape: Shape): Path[] =>
      shape.hasTextForNumbers ? [shape.column.path] : [...shape.fields.values()].flatMap(pathsIn);
    const [path] = [...this.request.names, ...this.request.exactNames].flatMap((name) =>
      pathsIn(this.shape.field(name)),
    );
    return path && `Field '${path.join('.')}' has text. ${declaringCure(path, 'number')}`;
  };

  /** Reads the first lines, which settle the types. They are the same however the files are cut into ranges. */
  async sample(): Promise<void> {
    const { shape, waiting } = this;
    for (let left = tuning.sampleBytes; left > 0; ) {
      const { value: lines } = await this.ranges.next().catch((error: unknown) => {
        this.failure = { error };
        return { value: undefined };
      });
      if (!lines) break;
      if (!lines.isRuledOut) waiting.push(lines);
      const { bytes } = lines;
      const end = bytes.indexOf(LF, Math.min(left, bytes.length) - 1);
      for (const text of decodeUtf8(bytes.subarray(0, end)).split('\n')) {
        const parsed = text.length > LONGEST_ROW ? undefined : parsedLine(text, this.settings.types);
        if (parsed === undefined || parsed instanceof LineFault) continue;
        const [json, object] = parsed;
        this.awaited.see(object);
        this.offered ??= Object.keys(object);
        this.sampled.lines++;
        this.sampled.bytes += text.length;
        shape.sample(object, mayHaveLargeIntegers(json) ? parseAsWritten(json) : undefined, this.wide.selection.names);
      }
      left -= bytes.length;
      if (lines.isRuledOut) releaseRange(bytes);
    }
    this.isSampling = false;
    if (this.wide.selection.names === undefined && shape.fields.size > MOST_FIELDS)
      throw TOO_MANY_FIELDS.errorIn(waiting[0]?.source.name as string);
    for (const name of this.request.names) shape.field(name);
    shape.endSample();
  }

  private planned(maker: RowMaker, takesInner: boolean): ScanPlan {
    const plan = planOf(
      this.shape,
      maker.selection,
      takesInner,
      this.awaited.unseen.flatMap(({ paths }) => paths),
    );
    if (this.onlyChecks) return checkingPlan(this.shape, plan);
    const key = JSON.stringify(plan.columns);
    if (!this.types.has(key)) this.types.set(key, plan.columns);
    return { ...plan, columns: this.types.get(key) as readonly ColumnType[] };
  }

  private partOf(lines: Omit<Lines, 'bytes'>, planned: NdjsonRange, maker: RowMaker): FilePart {
    const values = (planned.columns.length * planned.bytes.length * this.sampled.lines) / this.sampled.bytes;
    const range = values > MOST_VALUES ? { ...planned, isForScript: true } : planned;
    const { source, isFirst, isLast, shareRead } = lines;
    const tell = this.settings.onBadRow;
    // A line that lacks a field of its folders' takes their value.
    const isFilledIn = ({ name, hasUndefined }: ColumnType): boolean =>
      hasUndefined === true && maker.selection.supplied.includes(name);
    const needsCompleting =
      maker.selection.names === undefined ||
      range.cells.some(({ type }) => type === 'object') ||
      range.columns.some(isFilledIn);
    return {
      extent: range,
      firstLine: isFirst ? 1 : undefined,
      partition: source.partition,
      postscript: this.postscript,
      shareRead,
      isSmall: range.isForScript || (isFirst && isLast && this.isAtStart && range.bytes.length <= 2 ** 20),
      complete: needsCompleting && !this.onlyChecks ? (frame) => maker.completed(frame, range) : undefined,
      byScript: (place) => maker.tiles(range, place, source.name),
      onBadRow: tell && ((row) => tell({ ...row, file: source.name })),
    };
  }

  /** A part with no rows, which has `conclude` called once all the others have been read. */
  private ending(conclude: () => void): FilePart {
    const extent = {
      format: 'ndjson',
      bytes: Uint8Array.of(LF),
      ...this.planned(this.narrow, true),
      isForScript: true,
    };
    return {
      extent,
      isSmall: true,
      shareRead: 1,
      byScript() {
        conclude();
        return { next: () => ({ done: true, value: 0 }), return: () => ({ done: true, value: 0 }) };
      },
    };
  }

  async *parts(): AsyncGenerator<FilePart, void, void> {
    const { settings, request, narrow, wide, awaited, passedOver } = this;
    const common = { format: 'ndjson', timeZone: settings.timeZone, skipsBadRows: settings.onBadRow !== undefined };
    await this.sample();
    this.requireDemands(false);
    for (; ; this.isAtStart = false) {
      if (this.waiting.length === 0 && this.failure) throw this.failure.error;
      const next = this.waiting.shift() ?? (await this.ranges.next()).value;
      if (!next) break;
      const { bytes, ...lines } = next;
      if (lines.isRuledOut) {
        releaseRange(bytes);
        continue;
      }
      const part = this.partOf(lines, { ...common, bytes, ...this.planned(narrow, true) }, narrow);
      const whole = request.fetchesLate
        ? this.partOf(lines, { ...common, bytes, ...this.planned(wide, false) }, wide)
        : part;
      const excerptPart = (range: NdjsonRange): FilePart => this.partOf(lines, { ...range, isForScript: true }, wide);
      yield { ...part, whole: wholeRowsOf(whole, excerptPart) };
    }
    if (awaited.unseen.length > 0 && passedOver.length > 0) await this.searchPassedOver();
    if (awaited.unseen.length === 0 && Object.values(request.demands).every(({ length }) => length === 0)) return;
    yield this.ending(() => {
      if (!this.onlyChecks) awaited.conclude();
      this.requireDemands(true);
    });
  }

  /** Looks for the awaited fields in the files that were passed over, which may be the only ones that have them. */
  private async searchPassedOver(): Promise<void> {
    const settings = { ...this.settings, columns: undefined, onBadRow() {} };
    const request = { ...EVERYTHING, isWhole: false, threads: this.request.threads };
    const scan = new NdjsonScan(this.passedOver, settings, request, this.signal, this.awaited);
    // A damaged file does no harm to a job that has no use for it.
    await scan
      .checkAll()
      .catch(() => {})
      .finally(() => scan.close());
  }

  /** Goes through all the lines for their shape alone. Only a range that has something new is parsed. */
  async checkAll(): Promise<void> {
    this.onlyChecks = true;
    const scan = new Scan({ decode: decodeNdjson, parts: () => this.parts() });
    scan.request = this.request;
    for (const frames = decodedFrames(scan); !(await frames.next()).done; );
  }

  async close(): Promise<void> {
    for (const { bytes } of this.waiting.splice(0)) releaseRange(bytes);
    await this.ranges.return();
  }

  /** The fields so far. It throws the first line's fault if no line had any. */
  get fields(): SurveyedField[] {
    const { shape, settings, waiting } = this;
    const [first] = waiting;
    if ((shape.kinds & Kind.OBJECT) === 0 && first !== undefined) {
      const range = { bytes: first.bytes, skipsBadRows: settings.onBadRow !== undefined } as NdjsonRange;
      this.narrow.tiles(range, { firstLine: 1, onBadRow() {} }, first.source.name).next();
    }
    if (this.failure) throw this.failure.error;
    const surveyed = (name: string, { column, members }: Shape): SurveyedField => ({
      name,
      type: column.type,
      members: members?.map((member) => surveyed(...member)),
    });
    return (settings.columns ?? [...shape.fields.keys()]).map((name) => surveyed(name, shape.field(name)));
  }
}

/** The reader of some files of JSON lines. */
export function ndjsonReader(sources: readonly NamedSource<TextSource>[], settings: NdjsonSettings): TableReader {
  return {
    decode: decodeNdjson,
    async *parts(request, signal) {
      const scan = new NdjsonScan(sources, settings, request, signal);
      try {
        yield* scan.parts();
      } finally {
        await scan.close();
      }
    },
    async survey(signal, isThorough, folders = EVERYTHING.folders) {
      const quiet = { ...settings, onBadRow: settings.onBadRow && (() => {}) };
      const scan = new NdjsonScan(sources, quiet, { ...EVERYTHING, folders, threads: defaultThreads() }, signal);
      try {
        await (isThorough ? scan.checkAll() : scan.sample());
        return scan.fields;
      } finally {
        await scan.close();
      }
    },
  };
}
