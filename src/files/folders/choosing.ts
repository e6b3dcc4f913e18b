// Which of a folder's files a reader takes, and in what order.
import { openFile } from '#platform';
import { compareNaturally } from '../../core/order.js';
import { decodeUtf8 } from '../../text/utf8.js';
import type { Folder } from '../random-access.js';
import { COMPRESSED, type FileNames, FORMATS, ROTATION } from './formats.js';

/** The path of one of a folder's files. */
export const pathIn = ({ root }: Folder, path: string): string => `${root}${/[/\\]$/.test(root) ? '' : '/'}${path}`;

const quoted = (path: string | undefined): string => JSON.stringify(path);

/** The first bytes of a file as text; none if it cannot be read. */
async function startOf(path: string): Promise<string> {
  try {
    const [file, bytes] = [await openFile?.(path, true), new Uint8Array(4096)];
    return decodeUtf8(bytes.subarray(0, await file?.read(bytes, 0).finally(() => file.close()))).replace(/^\ufeff/, '');
  } catch {
    return '';
  }
}

/** A glob for a file and those that are named like it. */
function globLike(folder: Folder, path: string): string {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const stem = name.replace(COMPRESSED, '').replace(ROTATION, '');
  const extension = /\.[^.]+$/.exec(stem)?.[0];
  const pattern = extension
    ? `*${extension}${stem === name && extension !== '.log' ? '' : '*'}`
    : `${name.replace(/(?<=.)\d.*/, '')}*`;
  return quoted(pathIn(folder, `**/${pattern}`));
}

function noFilesIn(folder: Folder, { format }: FileNames): Error {
  const { paths, matches } = folder;
  if (paths.length === 0)
    return new Error(
      `${matches ? 'No file matches that glob' : 'It is a folder with no files in it'}, but for any whose names start with . or _. Check the path.`,
    );
  const other = FORMATS.find(({ usual }) => paths.some((path) => usual.test(path)));
  const cure = other
    ? `It has ${other.format} files, which ${other.reader} reads.`
    : `To read files with other names, such as ${quoted(paths[0])}, give a glob such as ${globLike(folder, paths[0] as string)}, or a list of their paths.`;
  return new Error(`It is a folder with no ${format} files. ${cure}`);
}

/** The files that have a format's names, or are proven to have it. Any other that looks like its data is an error. */
async function ofFormat(folder: Folder, paths: readonly string[], names: FileNames): Promise<string[]> {
  const usual = paths.filter((path) => names.usual.test(path));
  const taken = new Set(usual.length > 0 ? usual : paths.filter((path) => names.possible.test(path)));
  const others = paths.filter((path) => !taken.has(path) && !FORMATS.some((format) => format.usual.test(path)));
  const [first] = taken;
  const model = first !== undefined && others.length > 0 ? await startOf(pathIn(folder, first)) : '';
  for (const path of others) {
    const isData =
      COMPRESSED.test(path) && names.possible.test(path)
        ? true
        : names.looksLike(path, await startOf(pathIn(folder, path)), model);
    if (isData && names.provable?.test(path)) taken.add(path);
    else if (isData && first !== undefined)
      throw new Error(
        `Beside ${quoted(first)} it has ${quoted(path)}, which looks like ${names.format} too. Say which files are meant with a glob, such as ${globLike(folder, first)} or ${globLike(folder, path)}, or with a list of those.`,
      );
  }
  return [...taken];
}

/** Throws if a file is there both as it is and compressed, as its rows would count twice. */
function requireOneCopy(folder: Folder, paths: readonly string[]): void {
  const byStem = new Map<string, string>();
  for (const path of paths) {
    const stem = path.replace(COMPRESSED, '');
    const twin = byStem.get(stem);
    byStem.set(stem, path);
    if (twin === undefined) continue;
    const glob = quoted(pathIn(folder, `**/*${path.slice(path.lastIndexOf('.'))}`));
    throw new Error(
      `It has both ${quoted(twin)} and ${quoted(path)}, whose rows would count twice. Remove one, or say which files are meant with a glob such as ${glob}.`,
    );
  }
}

/** Text that puts paths in natural order. A log comes after its rotations: the dated ones by their dates, and the numbered ones from the highest. */
function sortKeyOf(path: string): string {
  const stem = path.replace(COMPRESSED, '');
  const [suffix = '', rotation] = ROTATION.exec(stem) ?? [];
  const age = rotation === undefined ? 'c' : /^\d{1,5}$/.test(rotation) ? `b${1e5 - Number(rotation)}` : `a${rotation}`;
  return `${stem.slice(0, stem.length - suffix.length)}\0${age}`.replace(/\d+/g, (digits) => digits.padStart(32, '0'));
}

/** The paths of the files that a reader of a format takes from a folder, in order. Those that a glob matches are taken whatever their names. */
export async function chosenFiles(folder: Folder, names: FileNames): Promise<string[]> {
  const { paths, matches, tableFormat } = folder;
  if (tableFormat !== undefined)
    throw new Error(
      `It holds a table of ${tableFormat}, whose log says which files count. The others have old or deleted rows. Export the table with a program that reads ${tableFormat}, such as DuckDB, and read the copy.`,
    );
  const inFolders = matches ? paths.filter((path) => !matches(path)) : paths;
  const chosen = [
    ...(matches ? paths.filter((path) => matches(path)) : []),
    ...(await ofFormat(folder, inFolders, names)),
  ];
  if (chosen.length === 0) throw noFilesIn(folder, names);
  requireOneCopy(folder, chosen);
  const packed = names.provable ? undefined : chosen.find((path) => COMPRESSED.test(path) && !/\.gz(ip)?$/i.test(path));
  if (packed !== undefined)
    throw new Error(`It has ${quoted(packed)}, and only gzip is unpacked. Unpack that file, or compress it with gzip.`);
  const keys = new Map(chosen.map((path) => [path, sortKeyOf(path)]));
  return chosen.sort((a, b) => compareNaturally(keys.get(a), keys.get(b)));
}
