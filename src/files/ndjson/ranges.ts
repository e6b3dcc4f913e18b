import { allocateShared } from '../../columns/arena.js';
import { arenaAddressOf } from '../../columns/extent.js';
import { UINT8 } from '../../columns/storage.js';
import { decodeUtf8 } from '../../columns/utf8.js';
import type { ScanRequest } from '../../run/files/reader.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { arenaMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { tuning } from '../../workers/tuning.js';
import { rangeSize, releaseRows } from '../csv/ranges.js';
import { LF, linesBetween } from '../csv/syntax.js';
import { CSV_FILES } from '../folders/formats.js';
import { openingAhead } from '../open-ahead.js';
import { type NamedSource, unreadable } from '../sources.js';
import { asUtf8 } from '../text/as-utf8.js';
import { type ByteStream, openByteStream, type TextSource } from '../text/byte-stream.js';
import { LONGEST_LINE } from './range.js';

/** Whole lines of one file, or all those of several, in memory that workers read in place. Whoever gets them releases them. */
export interface Lines {
  readonly bytes: Uint8Array;
  /** Each file, and the number that its first line has when they are counted on through all. */
  readonly files: readonly { readonly source: NamedSource<unknown>; readonly firstLine: number }[];
  /** Whether the job's filters rule them out by their folders, so that they only help to judge the types. */
  readonly isRuledOut: boolean;
  /** Whether they start with a file's first line. */
  readonly isFirst: boolean;
  /** About what share of the input has been read with them. */
  readonly shareRead: number | undefined;
  /** Whether they are known to be the last. */
  readonly isLast: boolean;
}

/** Room after a range, for the line break that a last line may lack and for what the kernels read past it. */
const SPARE = 24;

const OPENING_BRACE = 123;
const ONE_ARRAY = /^\s*\[(?:\s*[{\]]|[ \t\r]*\n)/;

/** So many of a file's first bytes show whether its lines have a field that its folders give too. */
const SHOWN_BYTES = 2 ** 13;

/** How one job reads the lines of its files. */
export interface LineReading {
  readonly request: ScanRequest;
  readonly encoding: string | undefined;
  readonly signal: AbortSignal;
  /** Whether lines are still wanted to judge the types by. */
  isSampling(): boolean;
  /** Told of each file whose lines the job does not get. */
  passOver(source: NamedSource<TextSource>): void;
}

/** A file's lines, and whether the job's filters rule them out; nothing for a damaged file that they rule out. */
async function openFor(
  source: NamedSource<TextSource>,
  reading: LineReading,
): Promise<[ByteStream, isRuledOut: boolean] | undefined> {
  const { folders } = reading.request;
  let stream: ByteStream | undefined;
  try {
    stream = await openLines(source, reading);
    if (!source.partition?.size) return [stream, false];
    const start = decodeUtf8(await stream.peek(SHOWN_BYTES));
    const has = (name: string): boolean => start === '' || start.includes(JSON.stringify(name));
    return [stream, !folders.mayPass(source.partition, has)];
  } catch (error) {
    await stream?.close();
    if (folders.mayPass(source.partition) || (error as { code?: string }).code === 'ERR_LANEFOLD_VALUE_TYPE')
      throw unreadable(source.name, error);
    return undefined;
  }
}

async function openLines(source: NamedSource<TextSource>, { signal, encoding }: LineReading): Promise<ByteStream> {
  let stream: ByteStream | undefined;
  try {
    stream = await openByteStream(source, signal);
    const start = await stream.peek(64);
    if (start[0] === OPENING_BRACE && start[1] !== 0 && encoding === undefined) return stream;
    stream = await asUtf8(stream, encoding);
    const text = String.fromCharCode(...(await stream.peek(64)));
    if (/^\s*[^\s[{]/.test(text) && CSV_FILES.usual.test(source.name))
      throw new Error('It is a CSV file. Read it with readCsv, from lanefold/csv.');
    if (ONE_ARRAY.test(text))
      throw new Error(
        "It is one JSON array, and readNdjson reads an object on each line. Give Stream.from what JSON.parse makes of it, or turn it into lines with jq -c '.[]'.",
      );
    return stream;
  } catch (error) {
    await stream?.close();
    throw unreadable(source.name, error);
  }
}

/** About `size` bytes of whole lines; `undefined` at the end. A line past the limit is given in part, for its decoder to refuse. */
async function readLines(stream: ByteStream, size: number): Promise<Uint8Array | undefined> {
  for (let wanted = size; ; wanted = Math.min(4 * wanted, LONGEST_LINE + 2)) {
    const room = allocateShared(UINT8, wanted + SPARE, false) as Uint8Array;
    let length = 0;
    try {
      const count = await stream.read(room.subarray(0, wanted));
      length = room.subarray(0, count).lastIndexOf(LF) + 1;
      if (length < count && (count < wanted || (length === 0 && count > LONGEST_LINE))) {
        room[count] = LF;
        length = count + 1;
      }
      stream.unread(room.slice(length, Math.max(length, count)));
      if (length > 0 || count === 0) return count === 0 ? undefined : room.subarray(0, length);
    } finally {
      if (length === 0) releaseRows(room);
    }
  }
}

function lineCountOf(bytes: Uint8Array): number {
  const address = arenaAddressOf(bytes);
  if (address === undefined) return linesBetween(bytes, 0, bytes.length);
  return fileKernels(arenaMachine() as Machine).countLines(address, bytes.length);
}

/** Small files that go to a worker together, as each task has its cost. */
class Bundle {
  private room: Uint8Array | undefined;
  private files: Lines['files'][number][] = [];
  private end = 0;
  private lines = 0;

  get isEmpty(): boolean {
    return this.files.length === 0;
  }

  /** Whether a file seems to fit, and has the same values from its folders as the others. */
  mayTake({ partition }: NamedSource<unknown>, { length = Infinity }: ByteStream): boolean {
    return this.end + length < tuning.rangeBytes && (this.isEmpty || this.files[0]?.source.partition === partition);
  }

  /** Reads a whole file. If that turns out too long, it is left unread. */
  async add(source: NamedSource<unknown>, stream: ByteStream): Promise<boolean> {
    this.room ??= allocateShared(UINT8, tuning.rangeBytes + SPARE, false) as Uint8Array;
    const free = this.room.subarray(this.end, tuning.rangeBytes);
    let count = await stream.read(free);
    if (count === free.length) {
      stream.unread(free.slice());
      return false;
    }
    if (free[count - 1] !== LF) free[count++] = LF;
    this.files.push({ source, firstLine: this.lines + 1 });
    this.end += count;
    this.lines += lineCountOf(free.subarray(0, count));
    return true;
  }

  /** The lines of its files, end to end. It is empty afterwards. */
  take(shareRead: number, isLast: boolean): Lines {
    const lines = {
      bytes: (this.room as Uint8Array).subarray(0, this.end),
      files: this.files,
      isRuledOut: false,
      isFirst: true,
      shareRead,
      isLast,
    };
    [this.room, this.files, this.end, this.lines] = [undefined, [], 0, 0];
    return lines;
  }

  free(): void {
    if (this.room !== undefined) releaseRows(this.room);
  }
}

/** The lines of some files, in ranges that suit a job. */
export async function* rangesOf(
  sources: readonly NamedSource<TextSource>[],
  reading: LineReading,
): AsyncGenerator<Lines, void, void> {
  const { length: count } = sources;
  const bundle = new Bundle();
  const opened = openingAhead(
    sources,
    (source) => openFor(source, reading),
    (file) => file?.[0].close(),
  );
  let done = 0;
  try {
    for await (const [source, file] of opened) {
      const [stream, isRuledOut = true] = file ?? [];
      if (isRuledOut) reading.passOver(source);
      if (stream === undefined || (isRuledOut && !reading.isSampling())) {
        done++;
        continue;
      }
      const refuse = (error: unknown): Promise<never> => Promise.reject(unreadable(source.name, error));
      if (!bundle.isEmpty && (isRuledOut || !bundle.mayTake(source, stream))) yield bundle.take(done / count, false);
      const isBundled =
        count > 1 && !isRuledOut && bundle.mayTake(source, stream) && (await bundle.add(source, stream).catch(refuse));
      if (!isBundled && !bundle.isEmpty) yield bundle.take(done / count, false);
      for (let isFirst = true; !isBundled && (!isRuledOut || reading.isSampling()); isFirst = false) {
        const size = isRuledOut ? tuning.sampleBytes : Infinity;
        const bytes = await readLines(stream, Math.min(size, rangeSize(stream, reading.request))).catch(
          isRuledOut ? () => undefined : refuse,
        );
        if (bytes === undefined) break;
        const share = stream.position / (stream.length ?? NaN);
        const [shareRead, isLast] = [(done + share) / count || undefined, done === count - 1 && share >= 1];
        yield { bytes, files: [{ source, firstLine: 1 }], isRuledOut, isFirst, shareRead, isLast };
      }
      done++;
    }
    if (!bundle.isEmpty) yield bundle.take(1, true);
  } catch (error) {
    // The files before a failure are still given.
    if (!bundle.isEmpty) yield bundle.take(done / count, true);
    throw error;
  } finally {
    bundle.free();
  }
}

/** The file that a line of some ranges is in, and its number there. */
export function placeOfLine({ files }: Pick<Lines, 'files'>, line: number): { file: string; line: number } {
  const { source, firstLine } = files.findLast((file) => file.firstLine <= line) as Lines['files'][number];
  return { file: source.name, line: line - firstLine + 1 };
}
