import { unknownField } from '../../columns/frame.js';
import { requireCount } from '../../core/arguments.js';
import { failure } from '../../core/errors.js';
import type { FileLike, NamedSource } from '../sources.js';
import { Codecs } from './codecs.js';
import type { ColumnKind, ParquetType, ValueKind } from './column-kinds.js';
import { kindOf } from './column-kinds.js';
import { ParquetFile } from './parquet-file.js';

/** The checked options of `readParquet`. */
export interface ParquetSettings {
  readonly columns: readonly string[] | undefined;
  readonly rowGroups: readonly number[] | undefined;
  readonly types: Readonly<Record<string, ParquetType | undefined>>;
  /** `undefined` for UTC. */
  readonly timeZone: string | undefined;
}

/** A column of the table that some files make. */
export interface TableColumn {
  readonly name: string;
  /** The type that holds its values in all of them. */
  readonly value: ValueKind;
  /** How each file that has it reads it. */
  readonly kinds: ReadonlyMap<ParquetFile, ColumnKind>;
}

/** A row group, and the file that has it. */
export interface Located {
  readonly file: ParquetFile;
  readonly group: number;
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

  async open(sources: readonly NamedSource<FileLike>[], signal: AbortSignal): Promise<void> {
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
    this.names = [...new Set(columns ?? present)];
    const all = files.flatMap((file) => file.groups.map((_, group) => ({ file, group })));
    for (const group of rowGroups ?? []) requireCount(group, 'a row group of readParquet', 0, all.length - 1);
    this.groups = rowGroups?.map((group) => all[group] as Located) ?? all;
  }

  /** Throws unless every file has a column. */
  requireEverywhere(name: string): void {
    if (!this.names.includes(name)) throw unknownField(name, this.names);
    const lacking = this.files.find(({ fields }) => !fields.has(name));
    if (lacking !== undefined) throw unknownField(name, [...lacking.fields.keys()], lacking.name);
  }

  column(name: string): TableColumn {
    const { types } = this.settings;
    const wanted = Object.hasOwn(types, name) ? types[name] : undefined;
    const kinds = new Map<ParquetFile, ColumnKind>();
    for (const file of this.files) {
      const field = file.fields.get(name);
      if (field === undefined) continue;
      const kind = file.decoding(field, () => kindOf(field.tree, wanted, file.timeZone));
      if (
        wanted !== undefined &&
        kind.value !== wanted &&
        kind.value !== 'null' &&
        !(wanted === 'bigint' && kind.isInteger)
      ) {
        const takes = wanted === 'date' ? 'dates and timestamps' : 'dates, timestamps, decimals and integers';
        throw failure(
          TypeError,
          'ARGUMENT',
          `Column '${name}' of ${file.name} cannot be read as '${wanted}', which is for ${takes}. Leave it out of the types of readParquet.`,
        );
      }
      kinds.set(file, kind);
    }
    return { name, kinds, value: wanted ?? commonKind([...kinds.values()]) };
  }

  /** Tells the files which columns of which row groups will be read. */
  expect(groups: readonly Located[], names: readonly string[]): void {
    const byFile = new Map<ParquetFile, number[]>(this.files.map((file) => [file, []]));
    for (const { file, group } of groups) byFile.get(file)?.push(group);
    for (const [file, own] of byFile) file.expect(own, names);
  }

  /** Called after some row groups of a file have been read. Only the option `rowGroups` can lead back to it. */
  leave(file: ParquetFile): Promise<void> {
    return file.finish(this.settings.rowGroups === undefined);
  }

  async close(): Promise<void> {
    await Promise.all(this.files.map((file) => file.close(true)));
  }
}
