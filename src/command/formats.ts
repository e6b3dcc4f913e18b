import { open } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { listFolder } from '#platform';
import { failure } from '../core/errors.js';
import { FORMATS } from '../files/folders/formats.js';
import { isRecognised, NO_TABLE } from '../files/text/as-utf8.js';
import type { Format } from './flags.js';

function formatNamed(paths: readonly string[], names: 'usual' | 'possible'): Format | undefined {
  return FORMATS.find((format) => paths.some((path) => format[names].test(path)))?.format.toLowerCase() as
    | Format
    | undefined;
}

/** The first bytes of a file, inflated, each as one character; none if it cannot be read, which its reader will explain. */
async function startOf(path: string): Promise<string> {
  try {
    const file = await open(path);
    const { buffer, bytesRead } = await file
      .read({ buffer: Buffer.alloc(1024), position: 0 })
      .finally(() => file.close());
    const start = buffer.subarray(0, bytesRead);
    return (start[0] === 0x1f ? gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }) : start).toString('latin1');
  } catch {
    return '';
  }
}

/** Text has next to no control characters, apart from a few that serve as delimiters. Compressed data has one in twelve. */
function isBinary(start: string): boolean {
  // A log that was cut back while it was open starts with a run of zeros.
  const codes = Buffer.from(start.replace(/^\0{64,}/, ''), 'latin1');
  const controls = codes.filter((code) => code === 0 || (code >= 4 && code <= 8) || (code >= 14 && code <= 25));
  return controls.length > 2 + codes.length / 32;
}

async function formatOfOne(place: string): Promise<Format> {
  const paths = (await listFolder(place).catch(() => undefined))?.paths;
  if (paths !== undefined) return formatNamed(paths, 'usual') ?? formatNamed(paths, 'possible') ?? 'csv';
  const named = formatNamed([/^https?:/i.test(place) ? place.replace(/[?#].*/s, '') : place], 'usual');
  const start = await startOf(place);
  if (start.startsWith('PAR1')) return 'parquet';
  if (isBinary(start) && !isRecognised(start) && named !== 'parquet')
    throw failure(Error, 'SOURCE', `Cannot read ${place}. ${NO_TABLE} Its bytes are not text.`);
  return named ?? (/^(\xef\xbb\xbf)?\s*(\{|\[\s*\{)/.test(start) ? 'ndjson' : 'csv');
}

/** The one format of some files, by their names, or else by their first bytes. */
export async function formatOf(places: readonly string[]): Promise<Format> {
  const formats = new Set<Format>();
  for (const place of places) formats.add(await formatOfOne(place));
  const [format, other] = formats;
  if (other === undefined) return format as Format;
  throw failure(
    TypeError,
    'ARGUMENT',
    `Some files are ${format} and some ${other}, so they make no one table. Describe each kind by itself.`,
  );
}
