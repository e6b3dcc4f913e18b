import type { ColumnType } from '../../columns/extent.js';
import { unknownField } from '../../columns/frame.js';
import { failure, show } from '../../core/errors.js';
import type { FilePart, ScanRequest, TableReader } from '../../run/files/reader.js';
import { changedFile } from '../http/download.js';
import { typesOption } from '../options.js';
import type { FileLike, NamedSource } from '../sources.js';
import { unreadable } from '../sources.js';
import type { ByteChunks, ByteStream } from './byte-stream.js';
import type { CsvType } from './cells.js';
import type { FileColumn, FileOptions } from './csv-file.js';
import { CsvFile } from './csv-file.js';
import { decodeCsv } from './decode.js';
import { csvFailure } from './errors.js';
import type { Conventions } from './evidence.js';
import { Evidence } from './evidence.js';
import type { CsvRange, RangeColumn } from './range.js';
import { columnTypeOf } from './range.js';
import { rangeSize, releaseRows } from './ranges.js';
import { TAIL_BYTES, totalsLabelIn } from './totals-row.js';

/** The checked options of `readCsv`. */
export interface ReaderOptions extends FileOptions {
  readonly columns?: readonly string[] | undefined;
  readonly types?: Readonly<Record<string, CsvType | undefined>> | undefined;
}

/** The position of the column that a name means: the first that has it, or else the only one that differs in case. */
function positionOf(name: string, names: readonly string[]): number {
  const exact = names.indexOf(name);
  if (exact >= 0) return exact;
  const alike = names.flatMap((other, i) => (other.toLowerCase() === name.toLowerCase() ? [i] : []));
  return alike.length === 1 ? (alike[0] as number) : -1;
}

/** The columns of all the files, matched by name. */
class Catalog {
  readonly names: string[] = [];
  private readonly evidence = new Map<string, Evidence>();
  private readonly types: readonly (readonly [string, CsvType | undefined])[];

  constructor(private readonly options: ReaderOptions) {
    this.types = Object.entries(options.types ?? {});
  }

  /** The columns of a file, by their names here. */
  columnsOf({ names }: CsvFile): Map<string, FileColumn> {
    const earlier = this.names.filter((name) => this.evidence.size > 0 && !names.includes(name));
    const declared = new Map(this.types.map(([name, type]) => [positionOf(name, names), type]));
    const columns = new Map<string, FileColumn>();
    for (const [index, own] of names.entries()) {
      const name = this.evidence.has(own) ? own : (earlier[positionOf(own, earlier)] ?? own);
      if (!this.evidence.has(name)) {
        this.names.push(name);
        this.evidence.set(name, new Evidence(name, declared.get(index), this.options));
      }
      if (!columns.has(name)) columns.set(name, { index, evidence: this.evidence.get(name) as Evidence });
    }
    return columns;
  }

  /** For each column of the table that a job gets, its name here. */
  chosenBy({ names, exactNames, callsOnWhole, isWhole }: ScanRequest): Map<string, string> {
    const resolve = (wanted: readonly string[], among: readonly string[]): [string, string][] =>
      wanted.flatMap((name) => (positionOf(name, among) < 0 ? [] : [[name, among[positionOf(name, among)] as string]]));
    const offered = new Map(
      this.options.columns ? resolve(this.options.columns, this.names) : this.names.map((name) => [name, name]),
    );
    const named = resolve(names, [...offered.keys()]);
    // A whole row has a column under the spelling that the job uses.
    const whole = [...(isWhole ? offered.keys() : [])].map(
      (name): [string, string] => named.find(([, own]) => own === name) ?? [name, name],
    );
    const exact = [...offered.keys()].flatMap((name): [string, string][] =>
      callsOnWhole || exactNames.includes(name) ? [[name, name]] : [],
    );
    return new Map([...whole, ...named, ...exact].map(([name, own]) => [name, offered.get(own) as string]));
  }

  evidenceOf(name: string): Evidence {
    return this.evidence.get(name) as Evidence;
  }
}

/** A browser opens six connections to a host, and the page needs some of them. */
const KEPT_CONNECTIONS = 3;
/** Downloads that ended while they were inspected are held for their turn, up to this many bytes in all. */
const KEPT_BYTES = 2 ** 27;

/** One reading of some CSV files. */
class CsvScan {
  private readonly catalog: Catalog;
  /** The files that are open, by their position in the list. */
  private readonly open = new Map<number, CsvFile>();
  private readonly conventions: Conventions[] = [];
  private readonly sizes: (number | undefined)[] = [];
  private readonly headers: string[] = [];
  private readonly kept = { bytes: 0, connections: 0 };
  private types: readonly ColumnType[] = [];

  constructor(
    private readonly sources: readonly NamedSource<FileLike | ByteChunks>[],
    private readonly options: ReaderOptions,
    private readonly request: ScanRequest,
    private readonly signal: AbortSignal,
  ) {
    this.catalog = new Catalog(options);
  }

  private async fileAt(position: number): Promise<CsvFile> {
    const file =
      this.open.get(position) ??
      (await CsvFile.open(this.sources[position] as NamedSource<FileLike>, this.options, this.signal));
    this.open.set(position, file);
    if (position < this.headers.length && this.headers[position] !== JSON.stringify(file.names))
      throw unreadable(file.name, changedFile());
    file.conventions = this.conventions[position] ?? file.conventions;
    return file;
  }

  private async closeAt(position: number): Promise<void> {
    const file = this.open.get(position);
    this.open.delete(position);
    await file?.stream.close();
  }

  /** Whether a file that has been inspected waits for its turn as it is, instead of being opened again then. */
  private keepsOpen({ input, hasEnded, length = 0 }: ByteStream): boolean {
    const { kept } = this;
    if (input.reopening !== 'download') return input.reopening === 'impossible';
    if (!hasEnded) return ++kept.connections <= KEPT_CONNECTIONS;
    kept.bytes += length;
    return kept.bytes <= KEPT_BYTES;
  }

  /** Reads the start of each file, so that every column has one type for them all. */
  private async inspect(): Promise<void> {
    const { catalog, request, options } = this;
    for (const position of this.sources.keys()) {
      const file = await this.fileAt(position);
      const columns = catalog.columnsOf(file);
      for (const name of file.names.length > 0 ? request.required : []) {
        const offered = options.columns ?? file.names;
        if (positionOf(name, offered) < 0) throw unknownField(name, offered, file.name);
        if (positionOf(name, file.names) < 0) throw unknownField(name, file.names, file.name);
      }
      await file.lookClosely([...columns.values()]);
      const used = new Set(catalog.chosenBy(request).values());
      await file.sample(
        [...columns].flatMap(([name, column]) => (used.has(name) ? [column] : [])),
        file.firstLine,
      );
      this.conventions.push(file.conventions);
      this.sizes.push(file.stream.length);
      this.headers.push(JSON.stringify(file.names));
      if (position > 0 && !this.keepsOpen(file.stream)) await this.closeAt(position);
    }
    const wanted = [...(options.columns ?? []), ...Object.keys(options.types ?? {}), ...request.required];
    const unknown = wanted.find((name) => positionOf(name, catalog.names) < 0);
    if (unknown !== undefined && catalog.names.length > 0) throw unknownField(unknown, catalog.names);
  }

  /** The columns of the next range. Splits tell a change of types by the identity of the list. */
  private columnsFor(file: CsvFile, chosen: ReadonlyMap<string, string>): Pick<CsvRange, 'columns' | 'cells'> {
    const columns = this.catalog.columnsOf(file);
    const cells = [...chosen.values()].map((name) => {
      const evidence = this.catalog.evidenceOf(name);
      const format = evidence.formatBy(file.conventions);
      const ambiguity = evidence.ambiguityIn(format);
      if (ambiguity !== undefined) throw ambiguity;
      return { index: columns.get(name)?.index ?? -1, format };
    });
    const types = [...chosen.keys()].map((name, i) => columnTypeOf(name, (cells[i] as RangeColumn).format));
    if (JSON.stringify(types) !== JSON.stringify(this.types)) this.types = types;
    return { columns: this.types, cells };
  }

  /** Surveys the next rows for the columns that have had no value yet, and gives the lines of those rows. */
  private async watchEmpty(
    file: CsvFile,
    bytes: Uint8Array,
    empty: readonly FileColumn[],
    line: number,
  ): Promise<number> {
    const earlier = empty.map(({ evidence }) => evidence.placeholder);
    const lines = file.surveyRows(bytes, empty, line);
    const filled = empty.filter(({ evidence }) => evidence.formatBy(file.conventions).type !== undefined);
    await file.sample(filled, line + lines);
    for (const [i, { evidence }] of empty.entries()) {
      const placeholder = earlier[i];
      if (placeholder === undefined || !evidence.isText) continue;
      const message = `${show(placeholder.cell)} was taken as missing, but the column has turned out to be text. Give ${typesOption(evidence.name, 'string')}.`;
      throw csvFailure(placeholder.file, placeholder.line, message, evidence.name);
    }
    return lines;
  }

  /** A spreadsheet's row of totals would count everything twice. Declaring the type of its label says that it is meant. */
  private refuseTotals({ name: file, names, common }: CsvFile, tail: Uint8Array): void {
    const index = totalsLabelIn(tail, common.delimiter);
    const name = names[index ?? -1];
    if (
      name === undefined ||
      Object.keys(this.options.types ?? {}).some((declared) => positionOf(declared, names) === index)
    )
      return;
    const cure = `Remove that row; or give ${typesOption(name, 'string')} to read it like any other, and filter it out.`;
    throw failure(
      TypeError,
      'CSV',
      `Cannot read ${file}. Its last row holds totals, by its label in column '${name}', and they would be counted again. ${cure}`,
    );
  }

  private async *partsOf(position: number, chosen: ReadonlyMap<string, string>): AsyncGenerator<FilePart, void, void> {
    const file = await this.fileAt(position);
    const { stream } = file;
    const own = this.catalog.columnsOf(file);
    const used = [...new Set(chosen.values())].flatMap((name) => own.get(name) ?? []);
    const remarks = used.flatMap(({ evidence }) => (evidence.isText && evidence.remark) || []);
    const sizeOf = (sizes: readonly (number | undefined)[]): number =>
      sizes.reduce((sum: number, size) => sum + (size ?? NaN), 0);
    const [before, after] = [sizeOf(this.sizes.slice(0, position)), sizeOf(this.sizes.slice(position + 1))];
    let columns = this.columnsFor(file, chosen);
    let tail = new Uint8Array();
    for (let isFirst = true, line = file.firstLine; ; isFirst = false) {
      const empty = used.filter(({ evidence }) => evidence.formatBy(file.conventions).type === undefined);
      const bytes = await file.read(rangeSize(stream, this.request.threads));
      if (bytes === undefined) break;
      try {
        if (empty.length > 0) {
          line += await this.watchEmpty(file, bytes, empty, line);
          columns = this.columnsFor(file, chosen);
        }
      } catch (error) {
        releaseRows(bytes);
        throw error;
      }
      const last = bytes.slice(-TAIL_BYTES);
      if (last.some((byte) => byte > 32 && byte !== file.common.delimiter)) tail = last;
      const length = stream.length ?? NaN;
      const extent: CsvRange = { ...file.common, ...columns, bytes };
      const shareRead = (before + stream.position) / (before + length + after) || undefined;
      const isSmall = isFirst && this.sources.length === 1 && stream.position >= length;
      yield { extent, firstLine: isFirst ? file.firstLine : undefined, shareRead, isSmall, remarks };
    }
    this.refuseTotals(file, tail);
    this.sizes[position] = stream.length;
    await this.closeAt(position);
  }

  async *parts(): AsyncGenerator<FilePart, void, void> {
    try {
      await this.inspect();
      const chosen = this.catalog.chosenBy(this.request);
      for (const position of this.sources.keys()) yield* this.partsOf(position, chosen);
    } finally {
      await Promise.allSettled([...this.open.keys()].map((position) => this.closeAt(position)));
    }
  }
}

/** The reader of some CSV files. */
export function csvReader(sources: readonly NamedSource<FileLike | ByteChunks>[], options: ReaderOptions): TableReader {
  return { decode: decodeCsv, parts: (request, signal) => new CsvScan(sources, options, request, signal).parts() };
}
