import type { BadRow, ColumnType } from '../../columns/extent.js';
import { unknownField } from '../../columns/frame.js';
import { decodeUtf8 } from '../../columns/utf8.js';
import { decodedFrames } from '../../run/files/decoded-frames.js';
import type { SurveyedField } from '../../run/files/reader.js';
import { EVERYTHING, type FilePart, type ScanRequest, type TableReader } from '../../run/files/reader.js';
import { Scan } from '../../run/files/scan.js';
import { defaultThreads } from '../../workers/settings.js';
import { tuning } from '../../workers/tuning.js';
import { releaseRows } from '../csv/ranges.js';
import { LF } from '../csv/syntax.js';
import { unknownColumn } from '../options.js';
import type { NamedSource } from '../sources.js';
import type { TextSource } from '../text/byte-stream.js';
import { wholeRowsOf } from '../text/excerpts.js';
import { decodeNdjson } from './decode.js';
import { LineFault, objectIn, withoutMark } from './lines.js';
import { planOf, type ScanPlan, type Selection } from './plan.js';
import { Kind, LONGEST_LINE, type NdjsonRange, type NdjsonType } from './range.js';
import { type Lines, placeOfLine, rangesOf } from './ranges.js';
import { RowMaker } from './script-rows.js';
import { MOST_FIELDS, Shape, TOO_MANY_FIELDS } from './shape.js';

/** The checked options of `readNdjson`. */
export interface NdjsonSettings {
  readonly columns: readonly string[] | undefined;
  readonly types: Readonly<Record<string, NdjsonType>>;
  readonly timeZone: string;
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
  private isAtStart = true;
  private onlyChecks = false;

  constructor(
    sources: readonly NamedSource<TextSource>[],
    private readonly settings: NdjsonSettings,
    private readonly request: ScanRequest,
    signal: AbortSignal,
  ) {
    const { columns, types, timeZone } = settings;
    const { names, exactNames, required, isWhole, fetchesLate, inner, omitted, keys } = request;
    const unknown = required.find((name) => columns?.includes(name) === false);
    if (unknown !== undefined) throw unknownField(unknown, columns ?? []);
    this.shape = Shape.ofLines(types, timeZone);
    this.ranges = rangesOf(sources, request, signal);
    const needsDigits = Object.values(types).some((type) => type === 'bigint' || type === 'string');
    const makerOf = (selection: Selection): RowMaker => new RowMaker(this.shape, selection, keys, needsDigits);
    const whole = (): RowMaker => makerOf({ names: columns && [...new Set(columns)], inner: new Map(), omitted });
    const named = [...new Set([...names, ...exactNames])].filter((name) => columns?.includes(name) ?? true);
    this.narrow = isWhole ? whole() : makerOf({ names: named, inner, omitted });
    this.wide = fetchesLate ? whole() : this.narrow;
  }

  /** Reads the first lines, which settle the types. They are the same however the files are cut into ranges. */
  async sample(): Promise<void> {
    const { shape, waiting } = this;
    for (let left = tuning.sampleBytes; left > 0; ) {
      const { value: lines } = await this.ranges.next().catch((error: unknown) => {
        this.failure = { error };
        return { value: undefined };
      });
      if (!lines) break;
      waiting.push(lines);
      const { bytes } = lines;
      const end = bytes.indexOf(LF, Math.min(left, bytes.length) - 1);
      for (const text of decodeUtf8(bytes.subarray(0, end)).split('\n')) {
        const object = text.length > LONGEST_LINE ? undefined : objectIn(withoutMark(text));
        if (object === undefined || object instanceof LineFault) continue;
        this.offered ??= Object.keys(object);
        this.sampled.lines++;
        this.sampled.bytes += text.length;
        shape.sample(object, this.wide.selection.names);
      }
      left -= bytes.length;
    }
    if (this.wide.selection.names === undefined && shape.fields.size > MOST_FIELDS)
      throw TOO_MANY_FIELDS.errorIn(waiting[0]?.files[0]?.source.name as string);
    for (const name of this.request.names) shape.field(name);
    shape.endSample();
  }

  private planned(maker: RowMaker, takesInner: boolean): ScanPlan {
    const plan = planOf(this.shape, maker.selection, takesInner);
    if (this.onlyChecks) return { ...plan, columns: [], cells: [] };
    const key = JSON.stringify(plan.columns);
    if (!this.types.has(key)) this.types.set(key, plan.columns);
    return { ...plan, columns: this.types.get(key) as readonly ColumnType[] };
  }

  private partOf(lines: Omit<Lines, 'bytes'>, planned: NdjsonRange, maker: RowMaker): FilePart {
    const values = (planned.columns.length * planned.bytes.length * this.sampled.lines) / this.sampled.bytes;
    const range = values > MOST_VALUES ? { ...planned, isForScript: true } : planned;
    const { files, isFirst, isLast, shareRead } = lines;
    const tell = this.settings.onBadRow;
    const needsCompleting = maker.selection.names === undefined || range.cells.some(({ type }) => type === 'object');
    return {
      extent: range,
      firstLine: isFirst ? 1 : undefined,
      partition: files[0]?.source.partition,
      shareRead,
      isSmall: range.isForScript || (isFirst && isLast && this.isAtStart && range.bytes.length <= 2 ** 20),
      complete: needsCompleting && !this.onlyChecks ? (frame) => maker.completed(frame, range) : undefined,
      byScript: (place) => maker.tiles(range, place, (line) => placeOfLine({ files }, line)),
      onBadRow: tell && ((row) => tell({ ...row, ...placeOfLine({ files }, row.line) })),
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
    const { settings, request, shape, narrow, wide } = this;
    const common = { format: 'ndjson', timeZone: settings.timeZone, skipsBadRows: settings.onBadRow !== undefined };
    await this.sample();
    for (; ; this.isAtStart = false) {
      if (this.waiting.length === 0 && this.failure) throw this.failure.error;
      const next = this.waiting.shift() ?? (await this.ranges.next()).value;
      if (!next) break;
      const { bytes, ...lines } = next;
      const part = this.partOf(lines, { ...common, bytes, ...this.planned(narrow, true) }, narrow);
      const whole = request.fetchesLate
        ? this.partOf(lines, { ...common, bytes, ...this.planned(wide, false) }, wide)
        : part;
      const excerptPart = (range: NdjsonRange): FilePart => this.partOf(lines, { ...range, isForScript: true }, wide);
      yield { ...part, whole: wholeRowsOf(whole, excerptPart) };
    }
    const expected = [...request.required, ...(request.isWhole ? (settings.columns ?? []) : [])];
    const unseen = (): string | undefined => expected.find((name) => !shape.field(name).isSeen);
    if (unseen() === undefined || this.offered === undefined || request.passesOverFiles) return;
    yield this.ending(() => {
      const name = unseen();
      if (name !== undefined) throw unknownColumn(name, [...new Set([...(this.offered ?? []), ...request.omitted])]);
    });
  }

  /** Goes through all the lines for their shape alone. Only a range that has something new is parsed. */
  async checkAll(): Promise<void> {
    this.onlyChecks = true;
    const scan = new Scan({ decode: decodeNdjson, parts: () => this.parts() });
    scan.request = this.request;
    for (const frames = decodedFrames(scan); !(await frames.next()).done; );
  }

  async close(): Promise<void> {
    for (const { bytes } of this.waiting.splice(0)) releaseRows(bytes);
    await this.ranges.return();
  }

  /** The fields so far. It throws the first line's fault if no line had any. */
  get fields(): SurveyedField[] {
    const { shape, settings, waiting } = this;
    const [first] = waiting;
    if ((shape.kinds & Kind.OBJECT) === 0 && first !== undefined) {
      const range = { bytes: first.bytes, skipsBadRows: settings.onBadRow !== undefined } as NdjsonRange;
      this.narrow.tiles(range, { firstLine: 1, onBadRow() {} }, (line) => placeOfLine(first, line)).next();
    }
    if (this.failure) throw this.failure.error;
    return (settings.columns ?? [...shape.fields.keys()]).map((name) => ({
      name,
      type: shape.field(name).column.type,
    }));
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
    async survey(signal, isThorough) {
      const quiet = { ...settings, onBadRow: settings.onBadRow && (() => {}) };
      const scan = new NdjsonScan(sources, quiet, { ...EVERYTHING, threads: defaultThreads() }, signal);
      try {
        await (isThorough ? scan.checkAll() : scan.sample());
        return scan.fields;
      } finally {
        await scan.close();
      }
    },
  };
}
