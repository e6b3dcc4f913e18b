import { listFolder } from '#platform';
import { isPlace, isRemote, type NamedSource, unreadable } from '../sources.js';
import { chosenFiles, pathIn } from './choosing.js';
import type { FileNames } from './formats.js';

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

async function filesOf<Source>(named: NamedSource<Source>, names: FileNames): Promise<Listed<Source>[]> {
  const { source } = named;
  const isLocal = isPlace(source) && !isRemote(source);
  const folder = isLocal ? await listFolder(String(source)) : undefined;
  if (folder === undefined) return [{ named, cells: new Map() }];
  const [{ root }, chosen] = [folder, await chosenFiles(folder, names)];
  // The folder that is given may be one of the partitions.
  const above = root.split(/[/\\]/).filter(Boolean);
  const own = above.slice(above.findLastIndex((part) => !part.includes('=')) + 1);
  return chosen.map((path) => {
    const whole = pathIn(folder, path);
    return {
      named: { ...named, source: whole as Source, name: whole },
      cells: cellsOf([...own, ...path.split('/').slice(0, -1)]),
    };
  });
}

/** Some sources, with each folder or glob replaced by its files of a format. */
export async function listFiles<Source>(
  sources: readonly NamedSource<Source>[],
  names: FileNames,
): Promise<Listed<Source>[]> {
  const lists = sources.map((named) =>
    filesOf(named, names).catch((error) => Promise.reject(unreadable(named.name, error))),
  );
  return (await Promise.all(lists)).flat();
}
