import { decodeUtf8 } from '../../columns/utf8.js';
import { tuning } from '../../workers/tuning.js';
import type { FileLike, NamedSource } from '../sources.js';
import { unreadable } from '../sources.js';
import { asUtf8 } from './as-utf8.js';
import type { ByteChunks } from './byte-stream.js';
import { type ByteStream, openByteStream } from './byte-stream.js';
import { csvFailure, overlongRow } from './errors.js';
import type { Conventions, Declared, Evidence } from './evidence.js';
import type { Header, HeaderOptions } from './header.js';
import { findHeader } from './header.js';
import type { CsvRange } from './range.js';
import { readRows, releaseRows } from './ranges.js';
import { survey } from './survey.js';
import { LF, LONGEST_ROW, linesBefore } from './syntax.js';

/** Every cell in this many of a file's first bytes is looked at, in every column. */
const CLOSE_LOOK_BYTES = 2 ** 12;
/** How far it reads ahead for a cell that tells what an ambiguous one means. */
const LOOK_AHEAD_BYTES = 2 ** 26;

/** The options that bear on reading one file. */
export interface FileOptions extends HeaderOptions, Declared {
  readonly encoding?: string | undefined;
}

/** A column of a file, and what is known of its type. */
export interface FileColumn {
  readonly index: number;
  readonly evidence: Evidence;
}

async function headerOf(
  stream: ByteStream,
  options: FileOptions,
  name: string,
): Promise<[Header | undefined, line: number]> {
  for (let size = 2 ** 16; ; size *= 16) {
    const head = await stream.peek(size);
    const isAll = head.length < size;
    const bytes = new Uint8Array(head.length + Number(isAll)).fill(LF);
    bytes.set(head);
    const header = findHeader(bytes, options, name);
    // A header is judged by the rows after it too.
    if (isAll || (header !== undefined && (header.end < size / 4 || size >= LONGEST_ROW))) {
      if (header === undefined && !options.skip && /[^\s,;|"]/.test(decodeUtf8(head).replace(/^"?sep=./i, '')))
        throw csvFailure(
          name,
          1,
          'A quote is opened and never closed in the header. Close it, or write it twice within quotes.',
        );
      await stream.read(new Uint8Array(header?.end ?? size));
      return [header, 1 + linesBefore(bytes, header?.end ?? 0)];
    }
    if (size >= LONGEST_ROW) throw overlongRow(name, 1);
  }
}

/** A CSV file that is open, and has been read up to its first row. */
export class CsvFile {
  conventions: Conventions;
  readonly names: readonly string[];
  /** What all its ranges have in common. */
  readonly common: Omit<CsvRange, 'columns' | 'cells' | 'bytes'>;

  private constructor(
    readonly name: string,
    readonly stream: ByteStream,
    header: Header | undefined,
    readonly firstLine: number,
    { missing, timeZone, header: given = [] }: FileOptions,
  ) {
    const { delimiter = 44, names = given } = header ?? {};
    this.names = names;
    this.conventions = { delimiter };
    this.common = { format: 'csv', file: name, delimiter, width: names.length, missing, timeZone };
  }

  static async open(
    source: NamedSource<FileLike | ByteChunks>,
    options: FileOptions,
    signal: AbortSignal,
  ): Promise<CsvFile> {
    const { name } = source;
    let stream: ByteStream | undefined;
    try {
      stream = await openByteStream(source, signal);
      stream = await asUtf8(stream, options.encoding);
      return new CsvFile(name, stream, ...(await headerOf(stream, options, name)), options);
    } catch (error) {
      await stream?.close();
      throw unreadable(name, error);
    }
  }

  /** The next rows, which take about `size` bytes. Whoever gets them releases them. */
  read(size: number): Promise<Uint8Array | undefined> {
    return readRows(this.stream, size, this.common.delimiter).catch((error: unknown) =>
      Promise.reject(unreadable(this.name, error)),
    );
  }

  /** Has `look` see the next rows for as long as it asks for more, and leaves them to be read. */
  private async lookAhead(size: number, look: (bytes: Uint8Array, seen: number) => boolean): Promise<void> {
    const copies: Uint8Array[] = [];
    for (let seen = 0, wantsMore = true; wantsMore; ) {
      const bytes = await this.read(size);
      if (bytes === undefined) break;
      try {
        copies.push(bytes.slice());
        seen += bytes.length;
        wantsMore = look(bytes, seen);
      } finally {
        releaseRows(bytes);
      }
    }
    for (const copy of copies.reverse()) this.stream.unread(copy);
  }

  /** Looks at the first rows of all columns, whichever a job reads, so that all jobs take the same conventions. */
  async lookClosely(columns: readonly FileColumn[]): Promise<void> {
    await this.lookAhead(CLOSE_LOOK_BYTES, (bytes) => {
      survey(
        { ...this.common, bytes },
        columns.map((column) => ({ ...column, format: undefined })),
        this.firstLine,
      );
      return false;
    });
    const shown = columns.map(({ evidence }) => evidence.shown);
    const agreed = <Value>(values: (Value | undefined)[], prevailing?: Value): Value | undefined => {
      const different = [...new Set(values)].filter((value) => value !== undefined);
      return different.length > 1 ? prevailing : different[0];
    };
    const { delimiter } = this.common;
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
  surveyRows(bytes: Uint8Array, columns: readonly FileColumn[], firstLine: number): number {
    for (let lines = 0, unsettled = columns; ; ) {
      const surveyed = unsettled.flatMap((column) => {
        const format = column.evidence.formatBy(this.conventions);
        return column.evidence.isText ? [] : [{ ...column, format }];
      });
      if (surveyed.length === 0) return lines;
      lines = survey({ ...this.common, bytes }, surveyed, firstLine);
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
    await this.lookAhead(tuning.sampleBytes, (bytes, seen) => {
      line += this.surveyRows(bytes, unsettled, line);
      unsettled = unsettled.filter(({ evidence }) => evidence.ambiguityIn(evidence.formatBy(this.conventions)));
      return unsettled.length > 0 && seen < LOOK_AHEAD_BYTES;
    });
  }
}
