// The folders of this machine.
import { builtIn } from '../../core/node-modules.js';
import type { Folder } from '../random-access.js';

/** Which entries of a folder are listed. Their paths count from its root. */
interface Walk {
  readonly root: string;
  admits(path: string, name: string): boolean;
  /** Given for a glob: whether it matches a path itself. */
  matches?(path: string): boolean;
}

/** Spark and Hive start the names of their own files so. A folder such as `_id=1` is data. */
const isHidden = (name: string): boolean => /^(\.|_[^=]*$)/.test(name);

const isFolder = (path: string): Promise<boolean> =>
  builtIn('node:fs')
    .promises.stat(path)
    .then(
      (stats) => stats.isDirectory(),
      () => false,
    );

async function globWalk(glob: string): Promise<Walk> {
  const { default: picomatch } = await import('picomatch');
  const matcherOf = (steps: readonly string[]) =>
    picomatch(steps.join('/').replace(/[()]/g, '\\$&'), { dot: true, nonegate: true });
  const steps = glob.split(builtIn('node:path').sep === '/' ? '/' : /[/\\]/);
  const rootOf = (depth: number): string => (depth === 0 ? '.' : steps.slice(0, depth).join('/') || '/');
  // A folder that exists goes by its name, whatever brackets that has.
  let depth = steps.findIndex((step) => step.includes('*'));
  while (depth > 0 && !(await isFolder(rootOf(depth)))) depth--;
  const pattern = steps.slice(depth).filter(Boolean);
  const fixed = pattern.includes('**') ? pattern.indexOf('**') : pattern.length;
  const starts = pattern.slice(0, fixed).map((_, i) => matcherOf(pattern.slice(0, i + 1)));
  const hidden = pattern.filter(isHidden).map((step) => matcherOf([step]));
  return {
    root: rootOf(depth),
    admits: (path, name) =>
      (starts[path.split('/').length - 1]?.(path) ?? true) &&
      (!isHidden(name) || hidden.some((matches) => matches(name))),
    matches: matcherOf(pattern),
  };
}

/** The format of the table whose log a folder with these entries has, if it has one. */
async function tableFormatOf(folder: string, names: readonly string[]): Promise<string | undefined> {
  if (names.includes('_delta_log')) return 'Delta';
  if (names.includes('.hoodie')) return 'Hudi';
  const metadata = names.includes('metadata') ? await namesIn(`${folder}/metadata`) : [];
  return metadata.some((name) => name.includes('.metadata.json')) ? 'Iceberg' : undefined;
}

const namesIn = (folder: string): Promise<string[]> =>
  builtIn('node:fs')
    .promises.readdir(folder)
    .catch(() => []);

/** The same for a table of which a folder is a partition, or the folder of data. */
async function tableFormatAbove(folder: string): Promise<string | undefined> {
  const { basename, dirname } = builtIn('node:path');
  if (!/=|^data$/.test(basename(folder))) return undefined;
  return (await tableFormatOf(dirname(folder), await namesIn(dirname(folder)))) ?? tableFormatAbove(dirname(folder));
}

async function walk({ root, admits, matches }: Walk): Promise<Folder> {
  const { readdir, realpath, stat } = builtIn('node:fs').promises;
  const { join, sep } = builtIn('node:path');
  const [paths, links, seen, realRoot] = [[] as string[], [] as string[], new Set<string>(), await realpath(root)];
  const tables = new Map([['', await tableFormatAbove(realRoot)]]);
  const visit = async (path: string, real: string, isFolder: boolean): Promise<void> => {
    // A link that a glob matches may lead to a file that it does not.
    if (seen.has(real) || (!isFolder && !isTaken(path))) return;
    seen.add(real);
    if (!isFolder) return void paths.push(path);
    const entries = await readdir(real, { withFileTypes: true });
    const format = await tableFormatOf(
      real,
      entries.map(({ name }) => name),
    );
    if (format !== undefined) tables.set(path && `${path}/`, format);
    await Promise.all(
      entries.map((entry) => {
        const inner = path === '' ? entry.name : `${path}/${entry.name}`;
        if (!admits(inner, entry.name)) return undefined;
        if (entry.isSymbolicLink()) return links.push(inner);
        return (entry.isFile() || entry.isDirectory()) && visit(inner, join(real, entry.name), entry.isDirectory());
      }),
    );
  };
  const isTaken = (path: string): boolean =>
    matches === undefined || path.split('/').some((_, i, steps) => matches(steps.slice(0, i + 1).join('/')));
  await visit('', realRoot, true);
  while (links.length > 0)
    for (const link of links.splice(0).sort()) {
      const real = await realpath(join(root, link)).catch(() => undefined);
      // A link that leads nowhere is listed, so that reading it fails if it is named like the others.
      if (real === undefined) await visit(link, join(root, link), false);
      else if (!`${realRoot}${sep}`.startsWith(join(real, sep)))
        await visit(link, real, (await stat(real)).isDirectory());
    }
  const isData = (path: string): boolean => !/(^|\/)(_delta_log|\.hoodie|metadata)\//.test(path);
  const [, tableFormat] =
    [...tables].find(
      ([start, format]) =>
        format && (matches === undefined || paths.some((path) => path.startsWith(start) && isData(path))),
    ) ?? [];
  return { root, paths: paths.sort(), matches, tableFormat };
}

/**
 * The files in a folder, or those that a glob finds, less the hidden ones; `undefined` if the path is neither.
 * Links are followed, but nothing is listed twice, and a file goes by its own path if that is in the folder.
 */
export async function listFolder(place: string): Promise<Folder | undefined> {
  const isUrl = /^file:/i.test(place);
  const facts = await builtIn('node:fs')
    .promises.stat(isUrl ? new URL(place) : place)
    .catch(() => undefined);
  const isGlob = facts === undefined && place.includes('*') && !/\n|^(?!file:)[\w+.-]{2,}:\/\//i.test(place);
  if (!isGlob && !facts?.isDirectory()) return undefined;
  const path = isUrl ? builtIn('node:url').fileURLToPath(place) : place;
  return walk(isGlob ? await globWalk(path) : { root: path, admits: (_, name) => !isHidden(name) });
}
