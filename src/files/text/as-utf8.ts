import { gunzipped } from '#platform';
import { messageOf } from '../../core/errors.js';
import { type ByteStream, CHUNK } from './byte-stream.js';
import { ENCODING_CURE } from './cell-errors.js';

/** What is said of a file that holds no table at all. */
export const NO_TABLE = 'This is no CSV, NDJSON or Parquet file.';

/** The first bytes of files that are taken for text by mistake. */
const OTHER_FORMATS: readonly (readonly [start: RegExp, advice: string])[] = [
  [/^PK\cC\cD/, 'It is a zip archive, such as an Excel workbook. Unpack it, or save the sheet as CSV.'],
  [/^\xd0\xcf\cQ\xe0/, 'It is an Excel workbook. Save the sheet as CSV.'],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a|%PDF-\d)/, `${NO_TABLE} It is an image or a PDF.`],
  [/^PAR[1E]\cU/, 'It is a Parquet file. Read it with readParquet, from lanefold/parquet.'],
  [/^\x28\xb5\x2f\xfd/, 'It is compressed with zstd. Unpack it, or compress it with gzip.'],
  [/^BZh\d1AY&|^\xfd7zXZ\0/, 'It is compressed with bzip2 or xz. Unpack it, or compress it with gzip.'],
  [
    /^(\xff\xfe\0\0|\0\0\xfe\xff|([^\0]\0\0\0){2}|(\0\0\0[^\0]){2})/,
    'Its text is UTF-32, which lanefold does not read. Save it as UTF-8.',
  ],
];

async function* inflated(chunks: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array, void, void> {
  let inputFailure: unknown;
  async function* watched(): AsyncGenerator<Uint8Array> {
    try {
      yield* chunks;
    } catch (error) {
      inputFailure = error;
      throw error;
    }
  }
  try {
    yield* gunzipped(watched(), CHUNK);
  } catch (cause) {
    throw inputFailure ?? new Error(`Its gzip data is cut short or damaged (${messageOf(cause)}).`, { cause });
  }
}

async function* transcoded(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<string, void, void> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Uint8Array): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch (cause) {
      throw new Error(`Its bytes are not ${encoding}. ${ENCODING_CURE}`, { cause });
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

/** The byte order marks, with their encodings. */
const MARKS = { '\xef\xbb\xbf': 'utf-8', '\xff\xfe': 'utf-16le', '\xfe\xff': 'utf-16be' };

const UNMARKED_UTF16 = /^([^\0]\0[^\0]\0|\0[^\0]\0[^\0])/;

/** Whether the first bytes of a file, each as one character, show a format or an encoding that `asUtf8` knows. */
export function isRecognised(start: string): boolean {
  const isMarked = Object.keys(MARKS).some((mark) => start.startsWith(mark));
  return isMarked || UNMARKED_UTF16.test(start) || OTHER_FORMATS.some(([magic]) => magic.test(start));
}

const startOf = async (stream: ByteStream): Promise<string> => String.fromCharCode(...(await stream.peek(8)));

/** The text of a stream as UTF-8 with no byte order mark, whatever its encoding, and whether or not it is gzipped. */
export async function asUtf8(raw: ByteStream, label: string | undefined): Promise<ByteStream> {
  const plain = (await startOf(raw)).startsWith('\x1f\x8b') ? raw.through(inflated) : raw;
  const start = await startOf(plain);
  const other = OTHER_FORMATS.find(([magic]) => magic.test(start));
  if (other !== undefined) throw new Error(other[1]);
  const [, marked] = Object.entries(MARKS).find(([mark]) => start.startsWith(mark)) ?? [];
  const { encoding } = new TextDecoder(marked ?? label);
  if (!encoding.startsWith('utf-16') && UNMARKED_UTF16.test(start))
    throw new Error(
      `Its text has zero bytes, and no byte order mark. Name its encoding, as in { encoding: 'utf-16${start[0] === '\0' ? 'be' : 'le'}' }.`,
    );
  if (encoding !== 'utf-8') return plain.through((chunks) => transcoded(chunks, encoding));
  if (start.startsWith('\xef\xbb\xbf')) await plain.read(new Uint8Array(3));
  return plain;
}
