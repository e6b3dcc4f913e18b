import { unknownField } from '../../columns/frame.js';
import { show } from '../../core/errors.js';
import { isAbort } from '../../core/kinds.js';
import type { Path } from '../../expressions/demands.js';
import type { BadRow, ColumnType } from '../../extents/extent.js';
import type { FilePart, ScanRequest, SurveyedField, TableReader } from '../../scan/reader.js';
import { EVERYTHING, ordersBy } from '../../scan/reader.js';
import { tuning } from '../../workers/tuning.js';
import { type ColumnFacts, objectionTo, requireDemands } from '../guards.js';
import { changedFile } from '../http/download.js';
import { typesOption } from '../options.js';
import { type FileLike, type NamedSource, unreadable } from '../sources.js';
import type { ByteChunks, ByteStream } from '../text/byte-stream.js';
import { csvFailure } from '../text/cell-errors.js';
import { columnTypeOf } from '../text/cells.js';
import type { Conventions } from '../text/evidence.js';
import { wholeRowsOf } from '../text/excerpts.js';
import { LF } from '../text/lines.js';
import { rangeSize, releaseRange } from '../text/ranges.js';
import { Catalog, type ReaderOptions } from './catalog.js';
import { CsvFile, type CsvRows, type FileColumn, type Opening } from './csv-file.js';
import { decodeCsv } from './decode.js';
import { positionOf } from './names.js';
import type { CsvRange, RangeColumn } from './range.js';

/** A browser opens six connections to a host, and the page needs some of them. */
const KEPT_CONNECTIONS = 3;
/** Downloads that ended while they were inspected are held for their turn, up to this many bytes in all. */
const KEPT_BYTES = 2 ** 27;

/** After so many files, one that starts as the one before is taken to be written as that is. */
const STUDIED_FILES = 16;

/** One reading of some CSV files. */
class CsvScan {
  private readonly catalog: Catalog;
  /** The files that are open, by their position in the list. */
  private readonly open = new Map<number, CsvFile>();
  private readonly conventions: Conventions[] = [];
  private readonly sizes: (number | undefined)[] = [];
  private readonly headers: string[] = [];
  private readonly openings: (Opening | undefined)[] = [];
  /** The files that the job's filters rule out by their folders. They only help to judge the types. */
  private readonly ruledOut = new Set<number>();
  private readonly kept = { bytes: 0, connections: 0 };
  private types: readonly ColumnType[] = [];
  private keyTypes: readonly ColumnType[] = [];

  constructor(
    private readonly sources: readonly NamedSource<FileLike | ByteChunks>[],
    private readonly options: ReaderOptions,
    private readonly request: ScanRequest,
    private readonly signal: AbortSignal,
  ) {
    this.catalog = new Catalog(options);
  }

  private async fileAt(position: number): Promise<CsvFile> {
    const earlier = position < STUDIED_FILES ? undefined : (this.openings[position] ?? this.openings[position - 1]);
    const file =
      this.open.get(position) ??
      (await CsvFile.open(this.sources[position] as NamedSource<FileLike>, this.options, this.signal, earlier));
    this.openings[position] = file.opening;
    this.open.set(position, file);
    if (this.headers[position] !== undefined && this.headers[position] !== JSON.stringify(file.names))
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

  /** For each column that the job may get, its name in the catalog. */
  private chosen(): Map<string, string> {
    const { request } = this;
    return this.catalog.chosenBy({ ...request, isWhole: request.isWhole || request.fetchesLate });
  }

  /** Those of a range's columns that are read of every row. Where bad rows are left out, any cell may keep its row from winning. */
  private readAtOnce(all: Pick<CsvRange, 'columns' | 'cells'>): Pick<CsvRange, 'columns' | 'cells'> {
    if (!this.request.fetchesLate || this.options.onBadRow) return all;
    const read = this.catalog.chosenBy(this.request);
    const isRead = (_: unknown, i: number): boolean => read.has(all.columns[i]?.name as string);
    const types = all.columns.filter(isRead);
    if (JSON.stringify(types) !== JSON.stringify(this.keyTypes)) this.keyTypes = types;
    return { columns: this.keyTypes, cells: all.cells.filter(isRead) };
  }

  /** Reads the start of a file, and adds what that shows to the evidence of its columns. */
  private async study(position: number): Promise<void> {
    const { catalog, request, options } = this;
    const { folders } = request;
    const file = await this.fileAt(position);
    const columns = catalog.columnsOf(file);
    const mayPass = folders.mayPass(
      this.sources[position]?.partition,
      (name) => file.names.length === 0 || file.names.includes(name),
    );
    if (mayPass) this.ruledOut.delete(position);
    for (const name of mayPass && file.names.length > 0 ? request.required : []) {
      const offered = options.columns ?? [...new Set([...file.names, ...folders.names])];
      if (positionOf(name, offered) < 0) throw unknownField(name, offered, file.name);
      if (positionOf(name, file.names) < 0 && !folders.names.includes(name))
        throw unknownField(name, file.names, file.name);
    }
    if (file.isFamiliar) file.conventions = this.conventions.at(-1) as Conventions;
    else await file.lookClosely([...columns.values()]);
    const used = new Set(this.chosen().values());
    await file.sample(
      [...columns].flatMap(([name, column]) => (used.has(name) ? [column] : [])),
      file.firstLine,
    );
    await this.clearDoubts(file, columns);
    this.conventions[position] = file.conventions;
    this.sizes[position] = mayPass ? file.stream.length : 0;
    this.headers[position] = JSON.stringify(file.names);
  }

  /** Studies every file, so that each column has one type for them all, whatever the job's filters. */
  private async inspect(): Promise<void> {
    const { catalog, request, options, ruledOut } = this;
    for (const [position, { partition }] of this.sources.entries()) {
      if (!request.folders.mayPass(partition)) ruledOut.add(position);
      await this.study(position).catch((error) => {
        // A damaged file does no harm to a job that has no use for it.
        if (!ruledOut.has(position) || isAbort(error) || error.code === 'ERR_LANEFOLD_VALUE_TYPE') throw error;
        [this.sizes[position], this.openings[position]] = [0, undefined];
      });
      const file = this.open.get(position);
      if (file && (ruledOut.has(position) || (position > 0 && !this.keepsOpen(file.stream))))
        await this.closeAt(position);
    }
    const wanted = [...(options.columns ?? []), ...Object.keys(options.types ?? {}), ...request.required];
    const known = [...new Set([...catalog.names, ...request.folders.names])];
    const unknown = wanted.find((name) => positionOf(name, known) < 0);
    if (unknown !== undefined && catalog.names.length > 0) throw unknownField(unknown, known);
  }

  /** What is known of the column at a path, as one file reads it. */
  private factsIn(file: CsvFile, [name, inner]: Path, chosen: ReadonlyMap<string, string>): ColumnFacts | undefined {
    const own = inner === undefined ? chosen.get(name as string) : undefined;
    const evidence = own === undefined ? undefined : this.catalog.evidenceOf(own);
    return evidence?.factsBy(evidence.formatBy(file.conventions));
  }

  /** The kernels pass over most numbers and dates, and any one of them could clear a doubt about a column of times. */
  private async clearDoubts(file: CsvFile, columns: ReadonlyMap<string, FileColumn>): Promise<void> {
    const chosen = this.chosen();
    for (const needed of this.request.demands.needs) {
      const [facts, column] = [
        this.factsIn(file, needed.path, chosen),
        columns.get(chosen.get(needed.path[0] as string) as string),
      ];
      if (column && facts && facts.type !== 'string' && objectionTo(needed, facts))
        await file.lookAtAll([column], tuning.sampleBytes);
    }
  }

  /** The columns of the next range. Splits tell a change of types by the identity of the list. */
  private columnsFor(file: CsvFile, chosen: ReadonlyMap<string, string>): Pick<CsvRange, 'columns' | 'cells'> {
    const columns = this.catalog.columnsOf(file);
    const cells = [...chosen].map(([given, name]) => {
      const evidence = this.catalog.evidenceOf(name);
      const format = evidence.formatBy(file.conventions);
      const ambiguity = evidence.ambiguityIn(format);
      if (ambiguity !== undefined) throw ambiguity;
      const isFine = format.type === 'date' && ordersBy(this.request, [given]);
      return { index: columns.get(name)?.index ?? -1, format: isFine ? { ...format, isFine } : format };
    });
    requireDemands(this.request.demands, (path) => this.factsIn(file, path, chosen));
    const types = [...chosen.keys()].map((name, i) => columnTypeOf(name, (cells[i] as RangeColumn).format));
    if (JSON.stringify(types) !== JSON.stringify(this.types)) this.types = types;
    return { columns: this.types, cells };
  }

  /** Surveys the next rows for the columns that have had no value yet, and gives the lines of those rows. */
  private async watchEmpty(file: CsvFile, rows: CsvRows, empty: readonly FileColumn[], line: number): Promise<number> {
    const earlier = empty.map(({ evidence }) => evidence.placeholder);
    const lines = file.surveyRows(rows, empty, line);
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

  /** Why the columns of text that a job reads are not numbers or dates, by the names that it has for them. */
  private causesIn(file: CsvFile, chosen: ReadonlyMap<string, string>): Map<string, string> {
    const causes = new Map<string, string>();
    for (const name of chosen.keys()) {
      const { type, remark } = this.factsIn(file, [name], chosen) as ColumnFacts;
      if (type === 'string' && remark !== undefined) causes.set(name, remark.message);
    }
    return causes;
  }

  private async *partsOf(position: number, all: ReadonlyMap<string, string>): AsyncGenerator<FilePart, void, void> {
    const file = await this.fileAt(position);
    const [{ stream }, partition] = [file, this.sources[position]?.partition];
    const own = this.catalog.columnsOf(file);
    const chosen = new Map(
      [...all].filter(([name]) => !this.request.folders.names.includes(name) || file.names.includes(name)),
    );
    const used = [...new Set(chosen.values())].flatMap((name) => own.get(name) ?? []);
    const tell = this.options.onBadRow;
    const onBadRow = tell && ((row: BadRow) => tell({ file: file.name, ...row }));
    let causes = this.causesIn(file, chosen);
    const sizeOf = (sizes: readonly (number | undefined)[]): number =>
      sizes.reduce((sum: number, size) => sum + (size ?? NaN), 0);
    const [before, after] = [sizeOf(this.sizes.slice(0, position)), sizeOf(this.sizes.slice(position + 1))];
    let columns = this.columnsFor(file, chosen);
    let firstLine: number | undefined = file.firstLine;
    for (let line = firstLine; ; firstLine = undefined) {
      const empty = used.filter(({ evidence }) => evidence.formatBy(file.conventions).type === undefined);
      const rows = await file.read(rangeSize(stream, this.request.threads));
      if (rows === undefined) break;
      try {
        if (empty.length > 0) {
          line += await this.watchEmpty(file, rows, empty, line);
          await this.clearDoubts(file, own);
          [columns, causes] = [this.columnsFor(file, chosen), this.causesIn(file, chosen)];
        }
      } catch (error) {
        releaseRange(rows.bytes);
        throw error;
      }
      const length = stream.length ?? NaN;
      const shareRead = (before + stream.position) / (before + length + after) || undefined;
      const isSmall =
        firstLine !== undefined && this.sources.length === 1 && (file.hasEnded || stream.position >= length);
      const part = { extent: { ...rows, ...columns }, firstLine, shareRead, isSmall, causes, onBadRow, partition };
      const excerptPart = (range: CsvRange): FilePart => ({
        extent: { ...range, notes: undefined } as CsvRange,
        isSmall,
      });
      yield { ...part, extent: { ...rows, ...this.readAtOnce(columns) }, whole: wholeRowsOf(part, excerptPart) };
    }
    if (file.totals !== undefined) {
      const { text, column, skipFooter } = file.totals;
      const cure = `Give skipFooter: ${skipFooter} to leave it out; or ${typesOption(file.names[column] as string, 'string')} to read it like any other.`;
      const refusal = `The table's last row holds totals, ${show(text)}, and they would be counted again. ${cure}`;
      const extent: CsvRange = { ...file.common, ...columns, bytes: Uint8Array.of(LF), refusal };
      yield { extent, firstLine, isSmall: true, causes };
    }
    this.sizes[position] = stream.length;
    await this.closeAt(position);
  }

  private async close(): Promise<void> {
    await Promise.allSettled([...this.open.keys()].map((position) => this.closeAt(position)));
  }

  async survey(): Promise<SurveyedField[]> {
    await this.inspect().finally(() => this.close());
    return [...this.chosen()].map(([name, own]) => {
      const { type } = this.catalog.evidenceOf(own).formatBy(this.conventions[0] as Conventions);
      return { name, type: type === 'excelDate' ? 'date' : type };
    });
  }

  async *parts(): AsyncGenerator<FilePart, void, void> {
    try {
      await this.inspect();
      const chosen = this.chosen();
      for (const position of this.sources.keys())
        if (!this.ruledOut.has(position)) yield* this.partsOf(position, chosen);
    } finally {
      await this.close();
    }
  }
}

/** The reader of some CSV files. */
export function csvReader(sources: readonly NamedSource<FileLike | ByteChunks>[], options: ReaderOptions): TableReader {
  return {
    decode: decodeCsv,
    parts: (request, signal) => new CsvScan(sources, options, request, signal).parts(),
    survey: (signal, _, folders = EVERYTHING.folders) =>
      new CsvScan(sources, options, { ...EVERYTHING, folders }, signal).survey(),
  };
}
