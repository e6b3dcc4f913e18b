import type { ColumnMetaData, FileMetaData, SchemaTree } from 'hyparquet';
import { decodeUtf8 } from '../../columns/utf8.js';
import type { RandomAccess } from '../random-access.js';
import type { FileLike, NamedSource } from '../sources.js';
import { openRandomAccess, unreadable } from '../sources.js';
import type { Codecs } from './codecs.js';
import { isFlat } from './column-kinds.js';
import { damaged, requireIntact } from './errors.js';
import type { Hyparquet } from './library.js';
import { cursorOn, PARSERS } from './library.js';
import { extentOfChunk, listPages } from './pages.js';
import type { Page } from './row-group.js';
import { requireWholeStruct } from './thrift.js';

/** A column at the top of a file's schema. */
export interface ParquetField {
  readonly name: string;
  readonly tree: SchemaTree;
  /** For each stored column that it is made of, the path to it and its position in a row group. */
  readonly leaves: readonly { readonly path: SchemaTree[]; readonly index: number }[];
}

/** A column chunk that has been read. */
export interface ReadChunk {
  readonly bytes: Uint8Array;
  readonly pages: readonly Page[];
}

/** The order of other strings is not the same in UTF-8 as in JavaScript, so only ASCII ones serve as statistics. */
const asciiOnly = (bytes: Uint8Array): string | undefined =>
  bytes.every((byte) => byte < 0x80) ? decodeUtf8(bytes) : undefined;

function fieldsOfSchema(root: SchemaTree): Map<string, ParquetField> {
  let count = 0;
  const leavesOf = (path: SchemaTree[]): ParquetField['leaves'] => {
    const { children } = path.at(-1) as SchemaTree;
    return children.length === 0 ? [{ path, index: count++ }] : children.flatMap((child) => leavesOf([...path, child]));
  };
  const fields = new Map<string, ParquetField>();
  for (const tree of root.children) {
    const field = { name: tree.element.name, tree, leaves: leavesOf([root, tree]) };
    if (!fields.has(field.name)) fields.set(field.name, field);
  }
  return fields;
}

/** A Parquet file whose footer has been read. It is opened again whenever it is read after `close`. */
export class ParquetFile {
  fields: ReadonlyMap<string, ParquetField> = new Map();
  groups: FileMetaData['row_groups'] = [];
  readonly name: string;
  private access: Promise<RandomAccess> | undefined;
  private size = 0;

  constructor(
    private readonly source: NamedSource<FileLike>,
    readonly hyparquet: Hyparquet,
    readonly codecs: Codecs,
    private readonly signal: AbortSignal,
  ) {
    this.name = source.name;
  }

  private async using<Result>(task: (access: RandomAccess) => Result | Promise<Result>): Promise<Result> {
    try {
      this.access ??= openRandomAccess(this.source.source, this.signal);
      return await task(await this.access);
    } catch (error) {
      throw unreadable(this.name, error);
    }
  }

  private async lastBytes(length: number): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = new Uint8Array(length);
    await this.using((access) => access.read(bytes, this.size - length));
    return bytes;
  }

  /** The end of the file, from its footer or before. After the footer come its length and the magic word. */
  private async tailWithFooter(): Promise<ArrayBuffer> {
    const guess = await this.lastBytes(Math.min(this.size, 2 ** 16));
    requireIntact(guess.length >= 8 && asciiOnly(guess.subarray(-4)) === 'PAR1', 'it does not end in PAR1');
    const length = cursorOn(guess).view.getUint32(guess.length - 8, true) + 8;
    requireIntact(length <= this.size, 'its footer is longer than it is');
    const tail = length > guess.length ? await this.lastBytes(length) : guess;
    requireWholeStruct(this.hyparquet, cursorOn(tail.subarray(-length)));
    return tail.buffer;
  }

  async readFooter(): Promise<void> {
    const { hyparquet } = this;
    this.size = await this.using(({ size }) => size);
    try {
      const parsers = { ...PARSERS, stringFromBytes: asciiOnly };
      const metadata = hyparquet.parquetMetadata(await this.tailWithFooter(), { parsers });
      this.fields = fieldsOfSchema(hyparquet.parquetSchema(metadata));
      this.groups = metadata.row_groups;
      for (const group of this.groups.keys()) {
        const rows = this.rowsIn(group);
        requireIntact(rows >= 0 && rows < 2 ** 31, 'a row group has a false number of rows');
        // A job may read no column at all, and the rows of a group would then be believed unseen.
        for (const { tree, leaves } of this.fields.values())
          if (isFlat(tree))
            requireIntact(
              Number(this.chunkOf(group, leaves[0]?.index as number).num_values) === rows,
              'its columns differ in length',
            );
      }
    } catch (error) {
      throw damaged(this.name, error);
    }
  }

  rowsIn(group: number): number {
    return Number(this.groups[group]?.num_rows);
  }

  /** The bytes that a row group says that it has of a flat column. */
  bytesIn(group: number, name: string): number {
    const leaf = this.fields.get(name)?.leaves[0]?.index ?? -1;
    return Number(this.groups[group]?.columns[leaf]?.meta_data?.total_compressed_size ?? 0);
  }

  chunkOf(group: number, leaf: number): ColumnMetaData {
    const { meta_data: chunk, file_path: elsewhere } = this.groups[group]?.columns[leaf] ?? {};
    requireIntact(chunk !== undefined && !elsewhere, 'a column is encrypted, absent or in another file');
    return chunk;
  }

  /** What `task` gives. Any failure is put down to the bytes of this column. */
  decoding<Result>({ name }: ParquetField, task: () => Result): Result {
    try {
      return task();
    } catch (error) {
      throw damaged(this.name, error, name);
    }
  }

  /** Reads the chunks of some fields in some row groups, end to end, into the array that `allocate` makes. */
  async readChunks(
    wanted: readonly (readonly [group: number, field: ParquetField])[],
    allocate: (length: number) => Uint8Array,
  ): Promise<ReadChunk[][]> {
    const reads: { start: number; offset: number; length: number }[] = [];
    let total = 0;
    const placed = wanted.map(([group, field]) =>
      field.leaves.map(({ index }) => {
        const chunk = this.decoding(field, () => this.chunkOf(group, index));
        const [start, length] = this.decoding(field, () => extentOfChunk(chunk, this.size));
        const last = reads.at(-1);
        if (last !== undefined && last.start + last.length === start) last.length += length;
        else reads.push({ start, offset: total, length });
        total += length;
        this.decoding(field, () => requireIntact(total <= this.size, 'it overlaps another'));
        return { chunk, offset: total - length, length };
      }),
    );
    for (const { chunk } of placed.flat()) await this.codecs.load(chunk.codec);
    const all = allocate(total);
    await this.using(async (access) => {
      // None may still be writing when the caller frees the array.
      const outcomes = await Promise.allSettled(
        reads.map(({ start, offset, length }) => access.read(all.subarray(offset, offset + length), start)),
      );
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    });
    return placed.map((leaves, i) =>
      leaves.map(({ chunk, offset, length }) => {
        const bytes = all.subarray(offset, offset + length);
        return {
          bytes,
          pages: this.decoding(wanted[i]?.[1] as ParquetField, () => listPages(this.hyparquet, bytes, chunk)),
        };
      }),
    );
  }

  async close(): Promise<void> {
    const { access } = this;
    this.access = undefined;
    await access?.then((opened) => opened.close()).catch(() => {});
  }
}
