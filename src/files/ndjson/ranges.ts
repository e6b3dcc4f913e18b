import type { ScanRequest } from '../../scan/reader.js';
import { decodeUtf8 } from '../../text/utf8.js';
import { tuning } from '../../workers/tuning.js';
import { CSV_FILES } from '../folders/formats.js';
import { openingAhead } from '../open-ahead.js';
import { type NamedSource, unreadable } from '../sources.js';
import { asUtf8 } from '../text/as-utf8.js';
import { type ByteStream, openByteStream, type TextSource } from '../text/byte-stream.js';
import { LF } from '../text/lines.js';
import { type RowEnds, rangeSize, readRange } from '../text/ranges.js';

/** Whole lines of one file, in memory that workers read in place. Whoever gets them releases them. */
export interface Lines {
  readonly bytes: Uint8Array;
  readonly source: NamedSource<unknown>;
  /** Whether the job's filters rule them out by their folders, so that they only help to judge the types. */
  readonly isRuledOut: boolean;
  /** Whether they start with a file's first line. */
  readonly isFirst: boolean;
  /** About what share of the input has been read with them. */
  readonly shareRead: number | undefined;
  /** Whether they are known to be the last. */
  readonly isLast: boolean;
}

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

const LINE_ENDS: RowEnds = { ofSome: (bytes) => bytes.lastIndexOf(LF) + 1, ofOverlong: ({ length }) => length };

/** The lines of some files, in ranges that suit a job. */
export async function* rangesOf(
  sources: readonly NamedSource<TextSource>[],
  reading: LineReading,
): AsyncGenerator<Lines, void, void> {
  const { length: count } = sources;
  const opened = openingAhead(
    sources,
    (source) => openFor(source, reading),
    (file) => file?.[0].close(),
  );
  let done = 0;
  for await (const [source, file] of opened) {
    const [stream, isRuledOut = true] = file ?? [];
    if (isRuledOut) reading.passOver(source);
    const refuse = (error: unknown): Promise<never> => Promise.reject(unreadable(source.name, error));
    for (let isFirst = true; stream !== undefined && (!isRuledOut || reading.isSampling()); isFirst = false) {
      const size = Math.min(isRuledOut ? tuning.sampleBytes : Infinity, rangeSize(stream, reading.request.threads));
      const bytes = await readRange(stream, size, LINE_ENDS).catch(isRuledOut ? () => undefined : refuse);
      if (bytes === undefined) break;
      const share = stream.position / (stream.length ?? NaN);
      const [shareRead, isLast] = [(done + share) / count || undefined, done === count - 1 && share >= 1];
      yield { bytes, source, isRuledOut, isFirst, shareRead, isLast };
    }
    done++;
  }
}
