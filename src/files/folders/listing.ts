import { listFolder } from '#platform';
import { isPlace, isRemote, type NamedSource, unreadable } from '../sources.js';
import { type FileNames, FORMATS } from './formats.js';

/** A file of a reader, with the cells that the folders on its way give it. */
export interface Listed<Source> {
  readonly named: NamedSource<Source>;
  readonly cells: ReadonlyMap<string, string>;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function cellsOf(folders: readonly string[]): Map<string, string> {
  const parts = folders.map((folder) => /^([^=]+)=(.*)$/s.exec(folder));
  return new Map(parts.flatMap((part) => (part ? [[decoded(part[1] as string), decoded(part[2] as string)]] : [])));
}

function noFilesAmong(paths: readonly string[], { format }: FileNames): Error {
  if (paths.length === 0)
    return new Error('It is a folder with no files in it, but for any whose names start with . or _. Check the path.');
  const other = FORMATS.find(({ usual }) => paths.some((path) => usual.test(path)));
  const cure = other
    ? `It has ${other.format} files, which ${other.reader} reads.`
    : `To read files with other names, such as ${JSON.stringify(paths[0])}, give a list of their paths.`;
  return new Error(`It is a folder with no ${format} files. ${cure}`);
}

async function filesOf<Source>(named: NamedSource<Source>, names: FileNames): Promise<Listed<Source>[]> {
  const { source } = named;
  const isLocal = isPlace(source) && !isRemote(source);
  const folder = isLocal ? await listFolder(String(source)) : undefined;
  if (folder === undefined) return [{ named, cells: new Map() }];
  const { root, paths } = folder;
  const usual = paths.filter((path) => names.usual.test(path));
  const chosen = usual.length > 0 ? usual : paths.filter((path) => names.possible.test(path));
  if (chosen.length === 0) throw noFilesAmong(paths, names);
  // The folder that is given may be one of the partitions.
  const above = root.split(/[/\\]/).filter(Boolean);
  const own = above.slice(above.findLastIndex((part) => !part.includes('=')) + 1);
  return chosen.map((path) => {
    const whole = `${root}${/[/\\]$/.test(root) ? '' : '/'}${path}`;
    return {
      named: { ...named, source: whole as Source, name: whole },
      cells: cellsOf([...own, ...path.split('/').slice(0, -1)]),
    };
  });
}

/** Some sources, with each folder replaced by its files of a format. */
export async function listFiles<Source>(
  sources: readonly NamedSource<Source>[],
  names: FileNames,
): Promise<Listed<Source>[]> {
  const lists = sources.map((named) =>
    filesOf(named, names).catch((error) => Promise.reject(unreadable(named.name, error))),
  );
  return (await Promise.all(lists)).flat();
}
