import { messageOf } from '../../core/errors.js';
import type { Producer } from '../../run/sources/batch-source.js';
import { producerOf } from '../../run/sources/batch-source.js';
import type { ByteStream } from './byte-stream.js';

/** The first bytes of files that are taken for CSV by mistake. */
const OTHER_FORMATS: readonly (readonly [start: string, advice: string])[] = [
  ['PK\x03\x04', 'It is a zip archive, such as an Excel workbook. Unpack it, or save the sheet as CSV.'],
  ['\xd0\xcf\x11\xe0', 'It is an Excel workbook. Save the sheet as CSV.'],
  ['PAR1\x15', 'It is a Parquet file. Read it with readParquet, from lanefold/parquet.'],
  ['\x28\xb5\x2f\xfd', 'It is compressed with zstd. Unpack it, or compress it with gzip.'],
];

/** The cure for bytes that are no text. */
export const ENCODING_CURE = "Name its encoding, as in { encoding: 'windows-1252' }.";

function gunzipped(chunks: AsyncGenerator<Uint8Array<ArrayBuffer>>): Producer {
  const compressed = new ReadableStream<Uint8Array<ArrayBuffer>>({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const plain = producerOf(compressed.pipeThrough(new DecompressionStream('gzip')));
  const explain = (cause: unknown): never => {
    throw new Error(`Its gzip data is cut short or damaged (${messageOf(cause)}).`, { cause });
  };
  return { ...plain, next: () => Promise.resolve(plain.next()).catch(explain) };
}

/** The characters of the bytes from 0x80 to 0x9f in Windows-1252, which some releases of Node decode as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

async function* transcoded(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<string, void, void> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Uint8Array): string => {
    try {
      const text = decoder.decode(chunk, { stream: chunk !== undefined });
      return encoding === 'windows-1252'
        ? text.replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80] as string)
        : text;
    } catch (cause) {
      throw new Error(`Its bytes are not ${encoding}. ${ENCODING_CURE}`, { cause });
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

/** The encoding that a byte order mark names, or that the zeros in UTF-16 give away. */
function encodingShownBy(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (/^(\xff\xfe|[^\0]\0[^\0]\0)/.test(start)) return 'utf-16le';
  return /^(\xfe\xff|\0[^\0]\0[^\0])/.test(start) ? 'utf-16be' : undefined;
}

const startOf = async (stream: ByteStream): Promise<string> => String.fromCharCode(...(await stream.peek(8)));

/** The text of a stream as UTF-8 with no byte order mark, whatever its encoding, and whether or not it is gzipped. */
export async function asUtf8(raw: ByteStream, label: string | undefined): Promise<ByteStream> {
  const plain = (await startOf(raw)).startsWith('\x1f\x8b') ? raw.through(gunzipped) : raw;
  const start = await startOf(plain);
  const other = OTHER_FORMATS.find(([magic]) => start.startsWith(magic));
  if (other !== undefined) throw new Error(other[1]);
  const encoding = encodingShownBy(start) ?? new TextDecoder(label).encoding;
  if (encoding !== 'utf-8') return plain.through((chunks) => transcoded(chunks, encoding));
  if (start.startsWith('\xef\xbb\xbf')) await plain.read(new Uint8Array(3));
  return plain;
}
