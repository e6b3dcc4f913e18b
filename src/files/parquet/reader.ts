import { Frame } from '../../columns/frame.js';
import { innerName, innerNamed, pathOf, wayTo } from '../../columns/inner-fields.js';
import { lowerBound } from '../../core/lower-bound.js';
import { statisticsBy } from '../../expressions/statistics.js';
import { type ColumnType, presenceType } from '../../extents/extent.js';
import { leaseCovering } from '../../memory/lease.js';
import { EVERYTHING, type FilePart, type ScanRequest, type TableReader, type WholeRows } from '../../scan/reader.js';
import { privateMachine } from '../../wasm/loader.js';
import { tuning } from '../../workers/tuning.js';
import type { FileLike, NamedSource } from '../sources.js';
import { isForKernels, ParquetCatalog, type ParquetSettings } from './catalog.js';
import { type ColumnKind, precisionOf } from './column-kinds.js';
import { contenders } from './contenders.js';
import { decodeParquet } from './decode.js';
import type { ParquetField } from './footer.js';
import { levelOf } from './parquet-file.js';
import { readForKernels, readForScript } from './read-group.js';
import type { Chunk, RowGroup } from './row-group.js';
import { picking } from './row-picker.js';
import { EXACT_DIGITS, ScriptColumn } from './script-columns.js';
import { rangeIn } from './statistics.js';
import type { Located, TableColumn } from './table-column.js';
import { schemaOfFiles, tablesOfValues } from './tables.js';

/** The most rows in a part of several row groups, of which no column is decoded. */
const COUNTED_ROWS = 2 ** 24;

function rowsOf(places: readonly Located[]): number {
  return places.reduce((rows, { file, group }) => rows + file.rowsIn(group), 0);
}

/** Whether two decimals of a column could be one number. */
function mayLoseDigits(column: TableColumn, groups: readonly Located[]): boolean {
  return groups.some((place) => {
    const scale = column.kinds.get(place.file)?.scale;
    if (scale === undefined || precisionOf((place.file.field(column.name) as ParquetField).tree.element) <= 15)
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
  private widened: ParquetScan | undefined;

  constructor(
    private readonly catalog: ParquetCatalog,
    private readonly request: ScanRequest,
  ) {
    const named = new Set([...request.names, ...request.exactNames]);
    const hasKernels = typeof privateMachine() !== 'string';
    const whole = catalog.names
      .filter((name) => request.isWhole || named.has(name))
      .map((name) => catalog.column(name));
    const narrow = whole.flatMap((column) => {
      const ways = request.inner.get(column.name);
      return (ways && catalog.innerColumns(column.name, ways)) ?? column;
    });
    this.columns = hasKernels ? narrow : whole;
    const byName = new Map(this.columns.map((column) => [column.name, column]));
    const passing = catalog.groups.filter(
      (place) =>
        place.file.rowsIn(place.group) > 0 &&
        statisticsBy((name) =>
          byName.has(name) ? rangeIn(place, byName.get(name) as TableColumn) : undefined,
        ).mayPass(request.filters),
    );
    this.groups = request.contests ? contenders(passing, request.contests, byName) : passing;
    for (const column of this.columns) {
      const isKey = request.keys.includes(column.name);
      if (hasKernels && isForKernels(column) && !(isKey && mayLoseDigits(column, this.groups)))
        this.decoded.push(column);
      else this.scripted.push(new ScriptColumn(column, isKey));
    }
  }

  private async extentOf(places: readonly Located[]): Promise<RowGroup> {
    const { file } = places[0] as Located;
    const own = this.decoded.filter(({ name }) => !this.catalog.takesFromFolders(file, name));
    const fields = own.flatMap(({ name }) => file.field(name) ?? []);
    const [bytes, pagesOfFields] = await readForKernels(
      file,
      places.map(({ group }) => group),
      fields,
    );
    const types: ColumnType[] = [];
    const presences: ColumnType[] = [];
    const chunks = own.flatMap(({ name, kinds }) => {
      const field = file.field(name);
      const pages = field && pagesOfFields.shift();
      const { decoded = [] } = kinds.get(file) ?? ([...kinds.values()][0] as ColumnKind);
      const [outer, way = []] = innerNamed(name) ?? [name];
      // The levels of the first column within a struct also tell where that struct is there.
      const holders = way.flatMap((_, depth): Chunk['holders'] => {
        const presence = innerName(outer, wayTo(pathOf(way).slice(0, depth), true));
        if (presences.some((type) => type.name === presence)) return [];
        return [{ column: presences.push(presenceType(presence, false)) - 1, level: field?.levels?.[depth] as number }];
      });
      return decoded.map(({ type, conversion }, limb) => {
        types.push(pages || type.codes ? type : { ...type, nullable: true });
        return (
          pages && { name: field.name, conversion, level: levelOf(field), holders: limb === 0 ? holders : [], pages }
        );
      });
    });
    types.push(...presences);
    // Splits tell a change of types by the identity of the list.
    if (JSON.stringify(types) !== JSON.stringify(this.types)) this.types = types;
    return {
      format: 'parquet',
      bytes,
      columns: this.types,
      chunks,
      file: file.name,
      rows: rowsOf(places),
      zstd: file.codecs.zstd,
    };
  }

  private async completionOf(place: Located): Promise<FilePart['complete']> {
    const isOwn = (name: string): boolean => !this.catalog.takesFromFolders(place.file, name);
    const scripted = this.scripted.filter(({ column }) => isOwn(column.name));
    if (this.scripted.length === 0) return undefined;
    const chunks = await readForScript(
      place,
      scripted.map(({ column }) => column.name),
    );
    const readers = new Map(scripted.map((script, i) => [script.column.name, script.series(place, chunks[i])]));
    return (frame) => {
      const names = [...new Set([...this.columns.map(({ name }) => name).filter(isOwn), ...frame.names])];
      return new Frame(
        frame.length,
        names,
        names.map((name) => readers.get(name)?.(frame.length) ?? frame.column(name)),
        true,
      );
    };
  }

  /** The reading of all the columns that the job may want. */
  private get wide(): ParquetScan {
    const { request } = this;
    this.widened ??= request.fetchesLate
      ? new ParquetScan(this.catalog, {
          ...request,
          isWhole: true,
          inner: EVERYTHING.inner,
          filters: [],
          contests: undefined,
        })
      : this;
    return this.widened;
  }

  /** Some rows of some row groups, by default all, which are read again when they are asked for. */
  private wholeRows(places: readonly Located[], facts: Omit<FilePart, 'extent'>, positions?: Int32Array): WholeRows {
    return {
      takeMemory: false,
      only: (some) => this.wholeRows(places, facts, positions ? some.map((at) => positions[at] as number) : some),
      parts: () => this.wide.partsAgain(places, facts, positions),
    };
  }

  private async *partsAgain(
    places: readonly Located[],
    facts: Omit<FilePart, 'extent'>,
    positions: Int32Array | undefined,
  ): AsyncGenerator<FilePart, void, void> {
    let first = 0;
    for (const place of places) {
      const [start, end] = [first, first + rowsOf([place])];
      const wanted = positions
        ?.slice(lowerBound(positions, start), lowerBound(positions, end))
        .map((row) => row - start);
      first = end;
      if (wanted?.length === 0) continue;
      let part: FilePart | undefined;
      try {
        const complete = await this.completionOf(place);
        const extent = await this.extentOf([place]);
        // The columns that the calling thread makes come for every row.
        part = complete
          ? { ...facts, extent, complete: wanted ? picking(complete, wanted) : complete }
          : { ...facts, extent: { ...extent, wanted } };
        await place.file.finish(false);
      } catch (error) {
        if (part !== undefined) leaseCovering(part.extent.bytes)?.release();
        await place.file.close(true);
        throw error;
      }
      yield part;
    }
  }

  async *parts(): AsyncGenerator<FilePart, void, void> {
    const { groups, catalog } = this;
    const totalRows = rowsOf(groups);
    catalog.expect(
      groups,
      this.columns.map(({ name }) => name),
    );
    const postscript = (): string | undefined =>
      totalRows < rowsOf(catalog.groups)
        ? 'Row groups that their statistics rule out are not read, nor their rows counted.'
        : undefined;
    const isSmall = totalRows * this.decoded.length < tuning.smallFileValues;
    for (let start = 0, read = 0; start < groups.length; ) {
      const place = groups[start] as Located;
      const places = groups.slice(start, this.endOfPart(start, totalRows));
      const complete = await this.completionOf(place);
      const facts = { totalRows, isSmall, postscript, partition: place.file.partition };
      read += rowsOf(places);
      yield {
        ...facts,
        shareRead: read / totalRows,
        extent: await this.extentOf(places),
        complete,
        whole: this.wholeRows(places, facts),
      };
      start += places.length;

      if (groups[start]?.file !== place.file) await catalog.leave(place.file, this.request.fetchesLate);
    }
  }

  /** Small row groups are read at once, above all where each read waits for a server; but so that every worker gets some. */
  private endOfPart(start: number, totalRows: number): number {
    const { groups, decoded, scripted, request } = this;
    const values = tuning.partValues;
    const share = totalRows / ((groups[start]?.file.isRemote ? 2 : 8) * request.threads);
    // A count decodes nothing, so its parts need not be shared out.
    const most = decoded.length === 0 ? COUNTED_ROWS : Math.min(values / decoded.length, share);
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
      if (rows > most || bytes > 8 * values || next.file !== last.file || next.group <= last.group) break;
    }
    return end;
  }
}

/** The parts of some files that a job wants. */
async function* partsOfFiles(
  sources: readonly NamedSource<FileLike>[],
  settings: ParquetSettings,
  request: ScanRequest,
  signal: AbortSignal,
): AsyncGenerator<FilePart, void, void> {
  const catalog = new ParquetCatalog(settings, request);
  try {
    await catalog.open(sources, signal);
    catalog.requireColumns();
    yield* new ParquetScan(catalog, request).parts();
  } finally {
    await catalog.close(request.fetchesLate);
  }
}

/** The reader of some Parquet files. */
export function parquetReader(sources: readonly NamedSource<FileLike>[], settings: ParquetSettings): TableReader {
  return {
    decode: decodeParquet,
    parts: (request, signal) => partsOfFiles(sources, settings, request, signal),
    tables: (signal, folders = EVERYTHING.folders) =>
      tablesOfValues(sources, settings, { ...EVERYTHING, folders }, signal),
    survey: (signal, isThorough, folders = EVERYTHING.folders) =>
      schemaOfFiles(sources, settings, { ...EVERYTHING, folders }, signal, isThorough),
  };
}
