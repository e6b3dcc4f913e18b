import { unknownField } from '../../columns/frame.js';
import type { Way } from '../../columns/inner-fields.js';
import { innerName, innerNamed, isTested, pathOf, wayTo } from '../../columns/inner-fields.js';
import { requireCount } from '../../core/arguments.js';
import { failure } from '../../core/errors.js';
import { typesOption, unknownColumn } from '../options.js';
import type { FileLike, NamedSource } from '../sources.js';
import { Codecs } from './codecs.js';
import type { ColumnKind, ColumnOptions, ParquetType, ValueKind } from './column-kinds.js';
import { kindOf } from './column-kinds.js';
import { levelOf, ParquetFile } from './parquet-file.js';

/** The checked options of `readParquet`. */
export interface ParquetSettings {
  readonly columns: readonly string[] | undefined;
  readonly rowGroups: readonly number[] | undefined;
  readonly types: Readonly<Record<string, ParquetType | undefined>>;
  /** `undefined` for UTC. */
  readonly timeZone: string | undefined;
  readonly plain: boolean;
}

/** A column of the table that some files make. */
export interface TableColumn {
  readonly name: string;
  /** The type that holds its values in all of them. */
  readonly value: ValueKind;
  /** How the options have each file read it. */
  optionsFor(file: ParquetFile): ColumnOptions;
  /** How each file that has it reads it. */
  readonly kinds: ReadonlyMap<ParquetFile, ColumnKind>;
}

/** A row group, and the file that has it. */
export interface Located {
  readonly file: ParquetFile;
  readonly group: number;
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

  constructor(private readonly settings: ParquetSettings) {}

  async open(
    sources: readonly NamedSource<FileLike>[],
    omitted: readonly string[],
    signal: AbortSignal,
  ): Promise<void> {
    const codecs = new Codecs();
    const { files } = this;
    let downloaded = 0;
    for (const source of sources) {
      const file = new ParquetFile(source, codecs, this.settings.timeZone, signal);
      files.push(file);
      await file.readFooter();
      downloaded += file.downloadedBytes;
      if (files.length > 1) await file.close(downloaded > HELD_DOWNLOADS);
    }
    const { columns, rowGroups, types } = this.settings;
    const present = new Set(files.flatMap(({ fields }) => [...fields.keys()]));
    for (const name of [...(columns ?? []), ...Object.keys(types)])
      if (!present.has(name)) throw unknownField(name, [...present]);
    this.names = [...new Set(columns ?? present)].filter((name) => !omitted.includes(name));
    const all = files.flatMap((file) => file.groups.map((_, group) => ({ file, group })));
    for (const group of rowGroups ?? []) requireCount(group, 'a row group of readParquet', 0, all.length - 1);
    this.groups = rowGroups?.map((group) => all[group] as Located) ?? all;
  }

  /** Throws unless every file has a column. `omitted` are those that the job may have from elsewhere. */
  requireEverywhere(name: string, omitted: readonly string[]): void {
    if (!this.names.includes(name))
      throw unknownColumn(name, [...this.names, ...(this.settings.columns ? [] : omitted)]);
    const lacking = this.files.find(({ fields }) => !fields.has(name));
    if (lacking !== undefined) throw unknownField(name, [...lacking.fields.keys()], lacking.name);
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
      isPlain: plain && !keepsBigints,
      refusal: `Column '${owner}' of ${file} has an integer past 2^53, which no number holds. Give ${typesOption(owner, 'bigint')} to readParquet.`,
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
