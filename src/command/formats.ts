import { open } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { listFolder } from '#platform';
import { failure } from '../core/errors.js';
import { FORMATS } from '../files/folders/formats.js';
import type { Format } from './flags.js';

function formatNamed(paths: readonly string[], names: 'usual' | 'possible'): Format | undefined {
  return FORMATS.find((format) => paths.some((path) => format[names].test(path)))?.format.toLowerCase() as
    | Format
    | undefined;
}

/** The first bytes of a file, inflated; none if it cannot be read, which its reader will explain. */
async function startOf(path: string): Promise<string> {
  try {
    const file = await open(path);
    const { buffer, bytesRead } = await file
      .read({ buffer: Buffer.alloc(1024), position: 0 })
      .finally(() => file.close());
    const start = buffer.subarray(0, bytesRead);
    return `${start[0] === 0x1f ? gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }) : start}`;
  } catch {
    return '';
  }
}

async function formatOfOne(place: string): Promise<Format> {
  const paths = (await listFolder(place).catch(() => undefined))?.paths;
  if (paths !== undefined) return formatNamed(paths, 'usual') ?? formatNamed(paths, 'possible') ?? 'csv';
  const named = formatNamed([/^https?:/i.test(place) ? place.replace(/[?#].*/s, '') : place], 'usual');
  const start = named ? '' : await startOf(place);
  return named ?? (start.startsWith('PAR1') ? 'parquet' : /^\s*(\{|\[\s*\{)/.test(start) ? 'ndjson' : 'csv');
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
