import type { BadRow } from '../../extents/extent.js';
import { decodeUtf8 } from '../../text/utf8.js';
import { tuning } from '../../workers/tuning.js';
import { type FileLike, type NamedSource, unreadable } from '../sources.js';
import { asUtf8 } from '../text/as-utf8.js';
import { type ByteChunks, ByteStream, openByteStream } from '../text/byte-stream.js';
import { csvFailure, overlongRow, WITHOUT_QUOTES } from '../text/cell-errors.js';
import type { Conventions, Declared, Evidence } from '../text/evidence.js';
import { CR, LF, linesBetween } from '../text/lines.js';
import { LONGEST_ROW, readRange, releaseRange } from '../text/ranges.js';
import { type Footer, type FooterOptions, findFooter } from './footer.js';
import { dialectOf, type HeaderOptions } from './guess.js';
import { findHeader, type Header, withSpareColumns } from './header.js';
import { distinctNames } from './names.js';
import type { CsvRange } from './range.js';
import { rowEndsOf } from './ranges.js';
import { habitsOf, sampleFrom } from './sample-rows.js';
import { survey } from './survey.js';

/** Every cell in this many of a file's first bytes is looked at, in every column. */
const CLOSE_LOOK_BYTES = 2 ** 12;
/** How far it reads ahead for a cell that tells what an ambiguous one means. */
const LOOK_AHEAD_BYTES = 2 ** 26;

/** The options that bear on reading one file. */
export interface FileOptions extends HeaderOptions, FooterOptions, Declared {
  readonly encoding?: string | undefined;
  readonly onBadRow?: ((row: BadRow & { file: string }) => void) | undefined;
}

/** Some rows of a file, with what decoding them takes but for the columns. */
export type CsvRows = Omit<CsvRange, 'columns' | 'cells'>;

/** A column of a file, and what is known of its type. */
export interface FileColumn {
  readonly index: number;
  readonly evidence: Evidence;
}

function hasUnclosedQuote(bytes: Uint8Array, options: FileOptions): boolean {
  const rows = options.skip ? [] : sampleFrom(bytes, 0, dialectOf(options.delimiter ?? ',', options), true);
  return (
    rows.some(({ isUnclosed }) => isUnclosed) || (rows.length > 1 && rows.some(({ isBadlyQuoted }) => isBadlyQuoted))
  );
}

/** Two lines that start JSON objects, or an only one. One such line above a table is a title. */
const JSON_LINES = /^\s*\{\s*"[^"\n]*"\s*:.*\}\s*(\n\s*\{|$)/;
const JSON_ARRAY = /^\s*\[\s*\{\s*"[^"\n]*"\s*:/;

/** Refuses JSON, unless the options say how to cut it into cells. */
function refuseJson(bytes: Uint8Array, { delimiter, quote, header, skip, comment }: FileOptions): void {
  if ([delimiter, quote, header, skip, comment].some((option) => option !== undefined)) return;
  if (!/^\s*[[{]/.test(decodeUtf8(bytes.subarray(0, 16)))) return;
  const text = decodeUtf8(bytes);
  if (JSON_LINES.test(text)) throw new Error('Its lines are JSON. Read it with readNdjson, from lanefold/ndjson.');
  if (JSON_ARRAY.test(text)) throw new Error('It is a JSON array. Give Stream.from what JSON.parse makes of it.');
}

const CTRL_Z = 26;

/** The same text without the Ctrl-Z with which DOS programs end a file. */
function withoutEndMark(text: ByteStream): ByteStream {
  const read = async (target: Uint8Array): Promise<number> => {
    const count = await text.read(target);
    return target[count - 1] === CTRL_Z && (await text.peek(1)).length === 0 ? count - 1 : count;
  };
  return new ByteStream({ ...text.input, read, size: () => text.length }, text.isDerived);
}

/** How a file opens: its header, the line of its first row, and the bytes above that row. */
export type Opening = readonly [header: Header | undefined, line: number, bytes: Uint8Array];

/** Whether a file starts with the very names that another has, so that its table needs no search. */
async function startsAs(stream: ByteStream, [header, , bytes]: Opening): Promise<boolean> {
  const own = bytes.at(-1) === LF && header?.spare === 0 ? await stream.peek(bytes.length) : undefined;
  if (own?.length !== bytes.length || own.some((byte, i) => byte !== bytes[i])) return false;
  await stream.read(new Uint8Array(bytes.length));
  return true;
}

async function openingOf(stream: ByteStream, options: FileOptions, name: string): Promise<Opening> {
  for (let size = 2 ** 16; ; size *= 16) {
    const head = await stream.peek(size);
    const isAll = head.length < size;
    const bytes = new Uint8Array(head.length + Number(isAll)).fill(LF);
    bytes.set(head);
    refuseJson(head, options);
    const header = findHeader(bytes, options, name, !isAll && size < LONGEST_ROW);
    // A header is judged by the rows after it too.
    if (isAll || (header !== undefined && (header.end < size / 4 || size >= LONGEST_ROW))) {
      if (header === undefined && hasUnclosedQuote(bytes, options))
        throw csvFailure(name, 1, `A quote is opened and never closed in the header. ${WITHOUT_QUOTES}`);
      await stream.read(new Uint8Array(header?.end ?? size));
      const whole = header?.spare ? withSpareColumns(header, await stream.peek(tuning.sampleBytes)) : header;
      return [whole, 1 + linesBetween(bytes, 0, header?.end ?? 0), bytes.slice(0, header?.end ?? 0)];
    }
    if (size >= LONGEST_ROW) throw overlongRow(name, 1);
  }
}

/** A CSV file that is open, and has been read up to its first row. */
export class CsvFile {
  conventions: Conventions;
  readonly names: readonly string[];
  readonly firstLine: number;
  /** What all its ranges have in common. */
  readonly common: Omit<CsvRows, 'bytes'>;
  /** How many bytes of its table have been read. The footer's offsets count from the same place. */
  private offset = 0;
  private followsCr = false;
  private footer: Footer | undefined;

  private constructor(
    readonly name: string,
    readonly stream: ByteStream,
    readonly opening: Opening,
    private readonly options: FileOptions,
    /** Whether it opens as an earlier file does, and is one of so many that it gets only a brief look. */
    readonly isFamiliar: boolean,
  ) {
    const [header, firstLine] = opening;
    this.firstLine = firstLine;
    const { missing, timeZone, fill = false, onBadRow } = options;
    const given = typeof options.header === 'object' ? distinctNames(options.header) : [];
    const {
      dialect = dialectOf(',', options),
      names = given,
      spare = 0,
      habits = habitsOf(undefined, []),
    } = header ?? {};
    this.names = names;
    this.conventions = { delimiter: dialect.delimiter };
    const rules = { missing, timeZone, fills: fill, skipsBadRows: onBadRow !== undefined };
    this.common = { format: 'csv', file: name, dialect, names, spare, habits, linesAbove: firstLine - 1, ...rules };
  }

  static async open(
    source: NamedSource<FileLike | ByteChunks>,
    options: FileOptions,
    signal: AbortSignal,
    earlier: Opening | undefined,
  ): Promise<CsvFile> {
    const { name } = source;
    let stream: ByteStream | undefined;
    try {
      stream = await openByteStream(source, signal);
      stream = withoutEndMark(await asUtf8(stream, options.encoding));
      const isFamiliar = earlier !== undefined && (await startsAs(stream, earlier));
      return new CsvFile(
        name,
        stream,
        isFamiliar ? earlier : await openingOf(stream, options, name),
        options,
        isFamiliar,
      );
    } catch (error) {
      await stream?.close();
      throw unreadable(name, error);
    }
  }

  /** The row of totals that ends its table, once the rows before it have been read. */
  get totals(): Footer['totals'] {
    return this.footer?.totals;
  }

  /** Whether all the rows of its table have been read. */
  get hasEnded(): boolean {
    return this.offset >= (this.footer?.totals?.start ?? this.footer?.end ?? Infinity);
  }

  /** The next rows of its table, which take about `size` bytes. Whoever gets them releases them. */
  async read(size: number): Promise<CsvRows | undefined> {
    const { stream, common, offset, followsCr, options } = this;
    let bytes: Uint8Array | undefined;
    try {
      bytes = this.hasEnded ? undefined : await readRange(stream, size, rowEndsOf(common));
      if (bytes === undefined) return undefined;
      this.footer ??= await findFooter(bytes, offset, stream, common, options, this.isFamiliar);
    } catch (error) {
      if (bytes !== undefined) releaseRange(bytes);
      throw unreadable(this.name, error);
    }
    const { totals, notes, end = Infinity } = this.footer ?? {};
    const length = Math.min(bytes.length, (totals?.start ?? end) - offset);
    stream.unread(bytes.slice(length));
    this.offset += length;
    if (length === 0) return void releaseRange(bytes);
    this.followsCr = bytes[length - 1] === CR;
    return {
      ...common,
      followsCr,
      bytes: bytes.subarray(0, length),
      notes: notes && { ...notes, start: notes.start - offset },
    };
  }

  /** Has `look` see the next rows for as long as it asks for more, and leaves them to be read. */
  private async lookAhead(size: number, look: (rows: CsvRows, seen: number) => boolean): Promise<void> {
    const copies: Uint8Array[] = [];
    const { offset, followsCr } = this;
    for (let wantsMore = true; wantsMore; ) {
      const rows = await this.read(size);
      if (rows === undefined) break;
      try {
        copies.push(rows.bytes.slice());
        wantsMore = look(rows, this.offset - offset);
      } finally {
        releaseRange(rows.bytes);
      }
    }
    for (const copy of copies.reverse()) this.stream.unread(copy);
    this.offset = offset;
    this.followsCr = followsCr;
  }

  /** Looks at every cell of some columns, in about `size` bytes. */
  lookAtAll(columns: readonly FileColumn[], size: number): Promise<void> {
    const surveyed = columns.map((column) => ({ ...column, format: undefined }));
    return this.lookAhead(size, (rows) => {
      survey(rows, surveyed, this.firstLine);
      return false;
    });
  }

  /** Looks at the first rows of all columns, whichever a job reads, so that all jobs take the same conventions. */
  async lookClosely(columns: readonly FileColumn[]): Promise<void> {
    await this.lookAtAll(columns, CLOSE_LOOK_BYTES);
    const shown = columns.map(({ evidence }) => evidence.shown);
    const agreed = <Value>(values: (Value | undefined)[], prevailing?: Value): Value | undefined => {
      const different = [...new Set(values)].filter((value) => value !== undefined);
      return different.length > 1 ? prevailing : different[0];
    };
    const { delimiter } = this.common.dialect;
    this.conventions = {
      delimiter,
      decimal: agreed(
        shown.map(({ decimal }) => decimal),
        delimiter === 44 ? '.' : undefined,
      ),
      dateOrder: agreed(shown.map(({ dateOrder }) => dateOrder)),
    };
  }

  /** Surveys some rows until the formats of these columns stand, and gives their lines. */
  surveyRows(rows: CsvRows, columns: readonly FileColumn[], firstLine: number): number {
    for (let lines = 0, unsettled = columns; ; ) {
      const surveyed = unsettled.flatMap((column) => {
        const format = column.evidence.formatBy(this.conventions);
        return column.evidence.isText ? [] : [{ ...column, format }];
      });
      if (surveyed.length === 0) return lines;
      lines = survey(rows, surveyed, firstLine);
      // The cells that were passed over may not fit a new format.
      unsettled = surveyed.filter(
        ({ evidence, format }) => format.type !== undefined && evidence.formatBy(this.conventions).type !== format.type,
      );
    }
  }

  /** Surveys the next rows, and more while a column is ambiguous. */
  async sample(columns: readonly FileColumn[], firstLine: number): Promise<void> {
    let [line, unsettled] = [firstLine, columns];
    if (columns.every(({ evidence }) => evidence.isText)) return;
    await this.lookAhead(tuning.sampleBytes, (rows, seen) => {
      line += this.surveyRows(rows, unsettled, line);
      unsettled = unsettled.filter(({ evidence }) => evidence.ambiguityIn(evidence.formatBy(this.conventions)));
      return unsettled.length > 0 && seen < LOOK_AHEAD_BYTES;
    });
  }
}
