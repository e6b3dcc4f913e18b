import type { SchemaTree } from 'hyparquet';
import { unknownField, unknownInnerField } from '../../columns/frame.js';
import { innerName, innerNamed, isTested, pathOf, type Way, wayTo } from '../../columns/inner-fields.js';
import { requireCount } from '../../core/arguments.js';
import { failure } from '../../core/errors.js';
import { isAbort } from '../../core/kinds.js';
import type { Path } from '../../expressions/demands.js';
import type { ScanRequest } from '../../scan/reader.js';
import { type ColumnFacts, type NumberSpan, remarkOnNumbers, requireDemands } from '../guards.js';
import { typesOption, unknownColumn } from '../options.js';
import type { FileLike, NamedSource } from '../sources.js';
import { Codecs } from './codecs.js';
import type { ColumnKind, ColumnOptions, ParquetType, ValueKind } from './column-kinds.js';
import { isStruct, kindOf } from './column-kinds.js';
import type { ParquetField } from './footer.js';
import { levelOf, ParquetFile } from './parquet-file.js';
import { integerSpanOf } from './statistics.js';
import type { Located, TableColumn } from './table-column.js';

/** The checked options of `readParquet`. */
export interface ParquetSettings {
  readonly columns: readonly string[] | undefined;
  readonly rowGroups: readonly number[] | undefined;
  readonly types: Readonly<Record<string, ParquetType | undefined>>;
  /** `undefined` for UTC. */
  readonly timeZone: string | undefined;
  readonly plain: boolean;
}

/** Whether the kernels can decode a column in every file that has it. */
export function isForKernels({ kinds, value }: TableColumn): boolean {
  return [...kinds.values()].every((kind) => kind.decoded && kind.value === value);
}

function commonKind(kinds: readonly ColumnKind[]): ValueKind {
  const present = kinds.filter(({ value }) => value !== 'null');
  const values = [...new Set(present.map(({ value }) => value))];
  if (values.length <= 1) return values[0] ?? 'null';
  if (present.every(({ isInteger }) => isInteger)) return 'bigint';
  if (values.every((value) => value === 'number' || value === 'bigint')) return 'number';
  return values.includes('object') ? 'object' : 'string';
}

/** Files from a server that takes no ranges are held for their turn, up to this many bytes. The rest are downloaded again. */
const HELD_DOWNLOADS = 2 ** 29;

/** The footers of a reader's files, with their columns matched by name. */
export class ParquetCatalog {
  readonly files: ParquetFile[] = [];
  /** The names of the columns that are offered. */
  names: readonly string[] = [];
  /** The row groups to read, in order. */
  groups: readonly Located[] = [];

  /** The files that the job's filters do not rule out by their folders. All the files have a say in the types. */
  private readonly passing = new Set<ParquetFile>();
  private readonly spans = new Map<string, NumberSpan>();

  constructor(
    private readonly settings: ParquetSettings,
    private readonly request: ScanRequest,
  ) {}

  async open(sources: readonly NamedSource<FileLike>[], signal: AbortSignal): Promise<void> {
    const codecs = new Codecs();
    const { files, passing } = this;
    const { folders } = this.request;
    const { columns, rowGroups, types } = this.settings;
    let downloaded = 0;
    for (const source of sources) {
      const file = new ParquetFile(source, codecs, this.settings.timeZone, signal);
      files.push(file);
      try {
        await file.readFooter(files.at(-2));
      } catch (error) {
        // A damaged file does no harm to a job that has no use for it.
        if (rowGroups || isAbort(error) || folders.mayPass(file.partition)) throw error;
        await files.pop()?.close(true);
        continue;
      }
      if (folders.mayPass(file.partition, (name) => file.fields.has(name))) passing.add(file);
      downloaded += file.downloadedBytes;
      if (files.length > 1) await file.close(downloaded > HELD_DOWNLOADS);
    }
    const present = new Set([...new Set(files.map(({ fields }) => fields))].flatMap((fields) => [...fields.keys()]));
    for (const name of files.length > 0 ? [...(columns ?? []), ...Object.keys(types)] : [])
      if (!present.has(name) && !folders.names.includes(name))
        throw unknownField(name, [...new Set([...present, ...folders.names])]);
    this.names = [...new Set(columns ?? present)].filter((name) => present.has(name));
    const all = files.flatMap((file) => Array.from({ length: file.groupCount }, (_, group) => ({ file, group })));
    for (const group of rowGroups ?? []) requireCount(group, 'a row group of readParquet', 0, all.length - 1);
    this.groups = (rowGroups?.map((group) => all[group] as Located) ?? all).filter(({ file }) => passing.has(file));
  }

  /** Whether a file has no column of this name, and takes that of its folders. */
  takesFromFolders(file: ParquetFile, name: string): boolean {
    return !file.field(name) && this.request.folders.names.includes(name);
  }

  private integerSpanOf(path: Path): NumberSpan {
    const key = JSON.stringify(path);
    if (!this.spans.has(key)) this.spans.set(key, integerSpanOf(this.files, path));
    return this.spans.get(key) as NumberSpan;
  }

  /** What is known of a column, or of a field within structs. */
  private factsOf(path: Path): ColumnFacts | undefined {
    const [name, ...inner] = path;
    if (name === undefined || !this.names.includes(name)) return undefined;
    const whole = inner.length === 0 ? name : innerName(name, wayTo(inner));
    const { value, kinds } = this.column(whole);
    const elements = [...kinds.keys()].map((file) => (file.field(whole) as ParquetField).tree.element);
    const isNumeric = (value === 'number' || value === 'bigint') && !Object.hasOwn(this.settings.types, name);
    return {
      type:
        value === 'null'
          ? undefined
          : value === 'number' && elements.every(({ type }) => type === 'FLOAT')
            ? 'float32'
            : value,
      remark: isNumeric ? remarkOnNumbers(path, this.integerSpanOf(path), []) : undefined,
      midnightsIn: [...kinds.values()].some(({ unit }) => unit === 'day')
        ? (this.settings.timeZone ?? 'UTC')
        : undefined,
    };
  }

  /** What each file that has a column, or a field within it, has there. */
  treesAt([name, ...inner]: Path): SchemaTree[] {
    const childOf = (tree: SchemaTree | undefined, child: string): SchemaTree | undefined =>
      tree?.children.find(({ element }) => element.name === child);
    return this.files.flatMap(({ fields }) => inner.reduce(childOf, fields.get(name as string)?.tree) ?? []);
  }

  /** Throws if a path leads into a struct that has no such field in any file. */
  private requireWithin(path: Path): void {
    const holders = this.treesAt(path.slice(0, -1));
    const names = new Set(holders.flatMap(({ children }) => children.map(({ element }) => element.name)));
    if (holders.length > 0 && holders.every(isStruct) && !names.has(path.at(-1) as string))
      throw unknownInnerField(path, [...names]);
  }

  /** Throws unless the files have the columns that the job names, with types that serve it. */
  requireColumns(): void {
    const { required, folders, demands } = this.request;
    const supplied = folders.names.filter((name) => this.settings.columns?.includes(name) ?? true);
    for (const name of this.files.length > 0 ? required : []) {
      if (supplied.includes(name)) continue;
      if (!this.names.includes(name)) throw unknownColumn(name, [...new Set([...this.names, ...supplied])]);
      const lacking = [...this.passing].find(({ fields }) => !fields.has(name));
      if (lacking !== undefined) throw unknownField(name, [...lacking.fields.keys()], lacking.name);
    }
    for (const path of demands.within) this.requireWithin(path);
    requireDemands(demands, (path) => this.factsOf(path));
  }

  column(name: string): TableColumn {
    const { types, plain, timeZone } = this.settings;
    const [owner = name] = innerNamed(name) ?? [];
    const given = Object.hasOwn(types, owner) ? types[owner] : undefined;
    // For a column with others in it, 'bigint' only keeps its integers from being made numbers.
    const keepsBigints =
      plain && given === 'bigint' && this.files.some(({ fields }) => fields.get(owner)?.tree.children.length);
    const wanted = keepsBigints ? undefined : given;
    const optionsFor = ({ name: file }: ParquetFile): ColumnOptions => ({
      wanted,
      timeZone,
      isPlain: plain,
      isFine: this.request.demands.needs.some(({ need, path }) => need === 'order' && path[0] === owner),
      hasLargeIntegers: ({ element, path }) => {
        const span = element.type === 'INT64' && !keepsBigints ? this.integerSpanOf(path) : undefined;
        return span === undefined ? keepsBigints : Math.max(span.greatest, -span.least) > 2 ** 53;
      },
      refusal: (type) =>
        type === 'number'
          ? `Column '${owner}' of ${file} has an integer past 2^53, which no number holds. Give ${typesOption(owner, 'bigint')} to readParquet.`
          : `Column '${owner}' of ${file} has a time that no Date holds, such as infinity. Give plain: false to readParquet, and no type for it, to read its times as milliseconds.`,
    });
    const kinds = new Map<ParquetFile, ColumnKind>();
    for (const file of this.files) {
      const field = file.field(name);
      if (field === undefined) continue;
      const kind = file.decoding(field, () => kindOf(name, field.tree, levelOf(field) > 0, optionsFor(file)));
      if (
        wanted !== undefined &&
        kind.value !== wanted &&
        kind.value !== 'null' &&
        !(wanted === 'bigint' && kind.isInteger)
      ) {
        const takes = {
          date: 'dates and timestamps',
          bigint: 'dates, timestamps, decimals and integers',
          number: 'integers',
          string: 'text',
        }[wanted];
        throw failure(
          TypeError,
          'ARGUMENT',
          `Column '${name}' of ${file.name} cannot be read as '${wanted}', which is for ${takes}. Leave it out of the types of readParquet.`,
        );
      }
      kinds.set(file, kind);
    }
    return { name, kinds, optionsFor, value: wanted ?? commonKind([...kinds.values()]) };
  }

  /** The fields within a column that serve some ways, if every file has each as a plain column of one type. */
  innerColumns(name: string, ways: readonly Way[]): TableColumn[] | undefined {
    if (Object.hasOwn(this.settings.types, name) && !this.settings.plain) return undefined;
    const leaves = this.files[0]?.fields
      .get(name)
      ?.leaves.map(({ path }) => path.slice(2).map(({ element }) => element.name));
    const columnAt = (path: readonly string[]): TableColumn | undefined => {
      const column = path.length > 0 ? this.column(innerName(name, wayTo(path))) : undefined;
      return column?.kinds.size === this.files.length && isForKernels(column) ? column : undefined;
    };
    const read = ways.filter((way) => !isTested(way)).map(pathOf);
    // Any column within a struct tells where that is there.
    for (const tested of ways.filter(isTested).map(pathOf)) {
      const serves = (path: readonly string[]): boolean => tested.every((step, i) => path[i] === step);
      if (!read.some(serves)) read.push(leaves?.find((path) => serves(path) && columnAt(path)) ?? []);
    }
    const columns = read.map(columnAt);
    return columns.every((column) => column !== undefined) ? columns : undefined;
  }

  /** Tells the files which columns of which row groups will be read. */
  expect(groups: readonly Located[], names: readonly string[]): void {
    const byFile = new Map<ParquetFile, number[]>(this.files.map((file) => [file, []]));
    for (const { file, group } of groups) byFile.get(file)?.push(group);
    for (const [file, own] of byFile) file.expect(own, names);
  }

  /** A job that fetches rows late may come back to any file. It keeps the last one's download, and makes the others again. */
  private isLeftForGood(file: ParquetFile, mayComeBack: boolean): boolean {
    return !mayComeBack || file !== this.files.at(-1);
  }

  /** Called after some row groups of a file have been read. The option `rowGroups` too can lead back to it. */
  leave(file: ParquetFile, mayComeBack = false): Promise<void> {
    return file.finish(this.settings.rowGroups === undefined && this.isLeftForGood(file, mayComeBack));
  }

  async close(mayComeBack = false): Promise<void> {
    await Promise.all(this.files.map((file) => file.close(this.isLeftForGood(file, mayComeBack))));
  }
}
