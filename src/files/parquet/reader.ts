import type { ColumnType } from '../../columns/extent.js';
import { rowsPerFrame } from '../../columns/extent.js';
import { Frame } from '../../columns/frame.js';
import { statisticsBy } from '../../expressions/statistics.js';
import type { FilePart, ScanRequest } from '../../run/files/reader.js';
import { privateMachine } from '../../wasm/loader.js';
import { tuning } from '../../workers/tuning.js';
import type { FileLike, NamedSource } from '../sources.js';
import type { Located, ParquetSettings, TableColumn } from './catalog.js';
import { ParquetCatalog } from './catalog.js';
import type { ColumnKind } from './column-kinds.js';
import { precisionOf } from './column-kinds.js';
import type { ParquetField } from './parquet-file.js';
import { readForKernels, readForScript } from './read-group.js';
import type { RowGroup } from './row-group.js';
import { EXACT_DIGITS, ScriptColumn } from './script-columns.js';
import type { Values } from './script-values.js';
import { rangeIn } from './statistics.js';

function rowsOf(places: readonly Located[]): number {
  return places.reduce((rows, { file, group }) => rows + file.rowsIn(group), 0);
}

/** Whether two decimals of a column could be one number. */
function mayLoseDigits(column: TableColumn, groups: readonly Located[]): boolean {
  return groups.some((place) => {
    const scale = column.kinds.get(place.file)?.scale;
    if (scale === undefined || precisionOf((place.file.fields.get(column.name) as ParquetField).tree.element) <= 15)
      return false;
    return !rangeIn(place, column)?.bounds?.every((bound) => Math.abs(bound as number) * 10 ** scale < EXACT_DIGITS);
  });
}

/** One reading of some Parquet files, for a job. */
class ParquetScan {
  private readonly columns: readonly TableColumn[];
  private readonly groups: readonly Located[];
  /** The columns that the kernels decode, and the others. */
  private readonly decoded: TableColumn[] = [];
  private readonly scripted: ScriptColumn[] = [];
  private types: readonly ColumnType[] = [];

  constructor(
    private readonly catalog: ParquetCatalog,
    private readonly request: ScanRequest,
  ) {
    for (const name of request.required) catalog.requireEverywhere(name);
    const named = new Set([...request.names, ...request.exactNames]);
    this.columns = catalog.names
      .filter((name) => request.isWhole || named.has(name))
      .map((name) => catalog.column(name));
    const byName = new Map(this.columns.map((column) => [column.name, column]));
    this.groups = catalog.groups.filter(
      (place) =>
        place.file.rowsIn(place.group) > 0 &&
        statisticsBy((name) =>
          byName.has(name) ? rangeIn(place, byName.get(name) as TableColumn) : undefined,
        ).mayPass(request.filters),
    );
    const hasKernels = typeof privateMachine() !== 'string';
    for (const column of this.columns) {
      const isKey = request.keys.includes(column.name);
      const isDecoded = [...column.kinds.values()].every(({ value, decoded }) => decoded && value === column.value);
      if (hasKernels && isDecoded && !(isKey && mayLoseDigits(column, this.groups))) this.decoded.push(column);
      else this.scripted.push(new ScriptColumn(column, isKey));
    }
  }

  private async extentOf(places: readonly Located[]): Promise<RowGroup> {
    const { file } = places[0] as Located;
    const fields = this.decoded.flatMap(({ name }) => file.fields.get(name) ?? []);
    const [bytes, pagesOfFields] = await readForKernels(
      file,
      places.map(({ group }) => group),
      fields,
    );
    const types: ColumnType[] = [];
    const chunks = this.decoded.flatMap(({ name, kinds }) => {
      const field = file.fields.get(name);
      const pages = field && pagesOfFields.shift();
      const isOptional = field?.tree.element.repetition_type === 'OPTIONAL';
      const { decoded = [] } = kinds.get(file) ?? ([...kinds.values()][0] as ColumnKind);
      return decoded.map(({ type, conversion }) => {
        types.push(pages || type.isCoded ? type : { ...type, nullable: true });
        return pages && { name, conversion, isOptional, pages };
      });
    });
    // Splits tell a change of types by the identity of the list.
    if (JSON.stringify(types) !== JSON.stringify(this.types)) this.types = types;
    return {
      format: 'parquet',
      bytes,
      columns: this.types,
      chunks,
      file: file.name,
      rows: rowsOf(places),
      modules: file.codecs.modules,
    };
  }

  private async completionOf(place: Located): Promise<FilePart['complete']> {
    if (this.scripted.length === 0) return undefined;
    const chunks = await readForScript(
      place,
      this.scripted.map(({ column }) => column.name),
    );
    const readers = new Map(this.scripted.map((script, i) => [script.column.name, script.series(place, chunks[i])]));
    return (frame) => {
      const names = this.columns.map(({ name }) => name);
      return new Frame(
        frame.length,
        names,
        names.map((name) => readers.get(name)?.(frame.length) ?? frame.column(name)),
        true,
      );
    };
  }

  async *parts(): AsyncGenerator<FilePart, void, void> {
    const { groups, catalog } = this;
    const totalRows = rowsOf(groups);
    catalog.expect(
      groups,
      this.columns.map(({ name }) => name),
    );
    const postscript =
      totalRows < rowsOf(catalog.groups)
        ? 'Row groups that the filter rules out are not read, nor their rows counted.'
        : undefined;
    const isSmall = totalRows * this.decoded.length < tuning.smallFileValues;
    for (let start = 0, left = totalRows; start < groups.length; ) {
      const place = groups[start] as Located;
      const places = groups.slice(start, this.endOfPart(start, left));
      const complete = await this.completionOf(place);
      yield { extent: await this.extentOf(places), complete, totalRows, isSmall, postscript };
      start += places.length;
      left -= rowsOf(places);
      if (groups[start]?.file !== place.file) await catalog.leave(place.file);
    }
  }

  /** Small row groups go to a worker together, as each task has its cost; but fewer near the end, so that workers end together. */
  private endOfPart(start: number, rowsLeft: number): number {
    const { groups, decoded, scripted, request } = this;
    const most = Math.min(tuning.partValues / Math.max(1, decoded.length), rowsLeft / (3 * request.threads));
    const bytesOf = ({ file, group }: Located): number =>
      decoded.reduce((sum, { name }) => sum + file.bytesIn(group, name), 0);
    let end = start + 1;
    for (
      let rows = rowsOf(groups.slice(start, end)), bytes = bytesOf(groups[start] as Located);
      start > 0 && scripted.length === 0 && end < groups.length;
      end++
    ) {
      const [last, next] = [groups[end - 1], groups[end]] as [Located, Located];
      rows += next.file.rowsIn(next.group);
      bytes += bytesOf(next);
      if (rows > most || bytes > 8 * tuning.partValues || next.file !== last.file || next.group <= last.group) break;
    }
    return end;
  }
}

/** The parts of some files that a job wants. */
export async function* partsOfFiles(
  sources: readonly NamedSource<FileLike>[],
  settings: ParquetSettings,
  request: ScanRequest,
  signal: AbortSignal,
): AsyncGenerator<FilePart, void, void> {
  const catalog = new ParquetCatalog(settings);
  try {
    await catalog.open(sources, signal);
    yield* new ParquetScan(catalog, request).parts();
  } finally {
    await catalog.close();
  }
}

/** The row groups of some files as tables of JavaScript values. */
export async function* tablesOfValues(
  sources: readonly NamedSource<FileLike>[],
  settings: ParquetSettings,
  signal: AbortSignal,
): AsyncGenerator<Record<string, Values>, void, void> {
  const catalog = new ParquetCatalog(settings);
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
        yield Object.fromEntries(readers.map((take, at) => [names[at], take(rows)]));
        left -= rows;
      } while (left > 0);
      if (groups[i + 1]?.file !== place.file) await catalog.leave(place.file);
    }
  } finally {
    await catalog.close();
  }
}
