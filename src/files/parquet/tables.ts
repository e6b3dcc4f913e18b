// What a reader's user gets of some Parquet files without a job.

import { innerName, wayTo } from '../../columns/inner-fields.js';
import { rowsPerFrame } from '../../extents/extent.js';
import type { ReadTable, ScanRequest, SurveyedField } from '../../scan/reader.js';
import type { FileLike, NamedSource } from '../sources.js';
import { ParquetCatalog, type ParquetSettings } from './catalog.js';
import { isFlat, isStruct } from './column-kinds.js';
import type { ParquetField } from './footer.js';
import { readForScript } from './read-group.js';
import { ScriptColumn } from './script-columns.js';
import { unsupportedIn } from './script-values.js';

/** The row groups of some files as tables of JavaScript values. */
export async function* tablesOfValues(
  sources: readonly NamedSource<FileLike>[],
  settings: ParquetSettings,
  request: ScanRequest,
  signal: AbortSignal,
): AsyncGenerator<ReadTable, void, void> {
  const catalog = new ParquetCatalog(settings, request);
  try {
    await catalog.open(sources, signal);
    const { names, groups } = catalog;
    const columns = names.map((name) => new ScriptColumn(catalog.column(name), false));
    const most = rowsPerFrame(
      names.length,
      columns.some(({ column }) => column.value === 'object'),
    );
    catalog.expect(groups, names);
    for (const [i, place] of groups.entries()) {
      let left = place.file.rowsIn(place.group);
      const chunks = await readForScript(place, left > 0 ? names : []);
      const readers = columns.map((script, at) => script.values(place, chunks[at]));
      do {
        const rows = Math.min(left, most);
        const table = Object.fromEntries(
          names.flatMap((name, at) =>
            catalog.takesFromFolders(place.file, name) ? [] : [[name, readers[at]?.(rows)]],
          ),
        );
        yield { table, rows, partition: place.file.partition };
        left -= rows;
      } while (left > 0);
      if (groups[i + 1]?.file !== place.file) await catalog.leave(place.file);
    }
  } finally {
    await catalog.close();
  }
}

/** The columns of some files, from their footers. */
export async function schemaOfFiles(
  sources: readonly NamedSource<FileLike>[],
  settings: ParquetSettings,
  request: ScanRequest,
  signal: AbortSignal,
  isThorough: boolean,
): Promise<SurveyedField[]> {
  const catalog = new ParquetCatalog(settings, request);
  await catalog.open(sources, signal).finally(() => catalog.close());
  const typeOf = (name: string): SurveyedField['type'] => {
    const { value, kinds } = catalog.column(name);
    const isDecimal = value === 'number' && [...kinds.values()].every(({ scale }) => scale !== undefined);
    return isDecimal ? 'decimal' : value === 'null' ? undefined : value;
  };
  const membersOf = (outer: string, within: readonly string[]): SurveyedField[] | undefined => {
    const trees = catalog.treesAt([outer, ...within]);
    if (!trees.every(isStruct)) return undefined;
    const names = new Set(trees.flatMap(({ children }) => children.map(({ element }) => element.name)));
    return [...names].map((name) => {
      const path = [...within, name];
      const type = catalog.treesAt([outer, ...path]).every(isFlat) ? typeOf(innerName(outer, wayTo(path))) : 'object';
      return { name, type, members: membersOf(outer, path) };
    });
  };
  return catalog.names.map((name) => {
    const type = typeOf(name);
    if (!isThorough) return { name, type };
    const [unsupported] = catalog.files.flatMap(
      ({ fields }) => (fields.has(name) && unsupportedIn(fields.get(name) as ParquetField)) || [],
    );
    return unsupported ? { name, type: 'object', unsupported } : { name, type, members: membersOf(name, []) };
  });
}
