import type { SchemaTree } from 'hyparquet';
import { innerNamed, type Link } from '../../columns/inner-fields.js';
import { crc32 } from '../../core/crc32.js';
import type { Partition } from '../../scan/reader.js';
import { changedFile } from '../http/download.js';
import type { RandomAccess } from '../random-access.js';
import { type FileLike, isPlace, isRemote, type NamedSource, openRandomAccess, unreadable } from '../sources.js';
import type { Codecs } from './codecs.js';
import { isFlat } from './column-kinds.js';
import { damaged, encrypted, requireIntact } from './errors.js';
import { type ChunkFacts, Footer, type ParquetField } from './footer.js';
import { cursorOn } from './library.js';
import { extentOfChunk, listPages } from './pages.js';
import type { Page } from './row-group.js';

/** A column chunk that has been read. */
export interface ReadChunk {
  readonly bytes: Uint8Array;
  readonly pages: readonly Page[];
}

/** So many of a file's last bytes mostly hold its footer. One more read costs little, unless it waits for a server. */
const [LOCAL_TAIL, REMOTE_TAIL] = [2 ** 12, 2 ** 16];

/** Why a file does not end in PAR1, by how it starts. */
const OTHER_STARTS: readonly (readonly [RegExp, string])[] = [
  [
    /^PAR1/,
    'It starts as Parquet but does not end in PAR1, so it is cut short or still being written. Get a whole copy.',
  ],
  [/^$/, 'It is empty, and so no Parquet file.'],
  [/^[^ -~]\x8b|^PK\cC\cD/, 'It is a gzip or zip archive. Unpack it first: Parquet compresses its own pages.'],
  [/^version https:\/\/git-lfs/, 'It is a Git LFS pointer, and not the Parquet file itself. Run git lfs pull.'],
  [/^\s*\[?\s*\{/, 'It is JSON, and no Parquet file. Read lines of JSON with readNdjson, from lanefold/ndjson.'],
  [/^\s*</, 'It is a web page or XML, and no Parquet file. Check that the URL is that of the raw file.'],
];

/** The definition level of a value, in a column that has one or none in each row. */
export function levelOf({ levels, tree }: ParquetField): number {
  return levels?.at(-1) ?? Number(tree.element.repetition_type === 'OPTIONAL');
}

/** The stored column at the end of some links, if nothing but structs lies on the way. */
function leafWithin(outer: ParquetField | undefined, links: readonly Link[]): ParquetField | undefined {
  const isAtEnd = ({ path }: ParquetField['leaves'][number]): boolean =>
    path.length === links.length + 2 && links.every(([name], i) => path[i + 2]?.element.name === name);
  const leaf = outer?.leaves.find(isAtEnd);
  if (outer === undefined || leaf === undefined) return undefined;
  const levels: number[] = [];
  for (const [i, { element }] of leaf.path.slice(1).entries()) {
    const link = links[i];
    if (element.repetition_type === 'REPEATED' || (link && (element.converted_type ?? element.logical_type)))
      return undefined;
    levels.push((levels.at(-1) ?? 0) + Number(element.repetition_type === 'OPTIONAL'));
  }
  return { name: outer.name, tree: leaf.path.at(-1) as SchemaTree, leaves: [leaf], levels };
}

/** A Parquet file whose footer has been read. It may be read again after `close`. */
export class ParquetFile {
  fields: ReadonlyMap<string, ParquetField> = new Map();
  groupCount = 0;
  /** Whether each read waits for a server. */
  readonly isRemote: boolean;
  private footer!: Footer;
  readonly name: string;
  readonly partition: Partition | undefined;
  private access: RandomAccess | undefined;
  private size = 0;
  /** The checksum of its end, for knowing it again in a second download. */
  private mark: readonly [length: number, checksum: number] | undefined;

  constructor(
    private readonly source: NamedSource<FileLike>,
    readonly codecs: Codecs,
    readonly timeZone: string | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.name = source.name;
    this.isRemote = isPlace(source.source) && isRemote(source.source);
    this.partition = source.partition;
  }

  private async using<Result>(task: (access: RandomAccess) => Result | Promise<Result>): Promise<Result> {
    try {
      if (this.access === undefined) {
        this.access = await openRandomAccess(this.source, this.signal);
        const { mark } = this;
        if (mark && (this.access.size !== this.size || crc32(await this.lastBytes(mark[0])) !== mark[1]))
          throw changedFile();
      }
      return await task(this.access);
    } catch (error) {
      throw unreadable(this.name, error);
    }
  }

  private async lastBytes(length: number): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = new Uint8Array(length);
    await this.using((access) => access.read(bytes, this.size - length));
    return bytes;
  }

  /** The error for a file that does not end as Parquet does, by what it starts with. */
  private async misfit(): Promise<Error> {
    const start = new Uint8Array(Math.min(this.size, 24));
    await this.using((access) => access.read(start, 0));
    const [, why = 'It is no Parquet file, as it does not start or end with PAR1. Read CSV with readCsv.'] =
      OTHER_STARTS.find(([magic]) => magic.test(String.fromCharCode(...start))) ?? [];
    return unreadable(this.name, new Error(why));
  }

  private async footerBytes(): Promise<Uint8Array> {
    const tail = await this.lastBytes(Math.min(this.size, this.isRemote ? REMOTE_TAIL : LOCAL_TAIL));
    const magic = tail.length >= 8 ? String.fromCharCode(...tail.subarray(-4)) : undefined;
    if (magic === 'PARE') throw encrypted(this.name, 'Decrypt it with the program that wrote it.');
    if (magic !== 'PAR1') throw await this.misfit();
    if (this.access?.isDownloaded) this.mark = [tail.length, crc32(tail)];
    const length = cursorOn(tail).view.getUint32(tail.length - 8, true) + 8;
    requireIntact(length <= this.size, 'its footer is longer than it is');
    return (length > tail.length ? await this.lastBytes(length) : tail).subarray(-length, -8);
  }

  /** @param earlier A file that may well have the same schema. */
  async readFooter(earlier: ParquetFile | undefined): Promise<void> {
    this.size = await this.using(({ size }) => size);
    try {
      this.footer = new Footer(await this.footerBytes(), earlier?.footer);
      this.fields = this.footer.schema.fields;
      this.groupCount = this.footer.groups.length;
      // A job may read no column at all, and the rows of a group would then be believed unseen.
      for (const field of this.fields.values()) {
        if (!isFlat(field.tree)) continue;
        for (let group = 0; group < this.groupCount; group++) this.requireLength(group, field);
        break;
      }
    } catch (error) {
      throw damaged(this.name, error);
    }
  }

  private requireLength(group: number, { leaves }: ParquetField): void {
    const values = Number(this.chunkOf(group, leaves[0]?.index as number).num_values);
    requireIntact(values === this.rowsIn(group), 'its columns differ in length');
  }

  /** The column of this name, which may be that of a field within one. */
  field(name: string): ParquetField | undefined {
    const [outer, links] = innerNamed(name) ?? [];
    return this.fields.get(name) ?? (links && leafWithin(this.fields.get(outer as string), links));
  }

  rowsIn(group: number): number {
    return this.footer.groups[group]?.rows as number;
  }

  /** The bytes that a row group says that it has of a flat column. */
  bytesIn(group: number, name: string): number {
    const leaf = this.field(name)?.leaves[0]?.index ?? -1;
    return Number(this.chunkIfHere(group, leaf)?.total_compressed_size ?? 0);
  }

  chunkIfHere(group: number, leaf: number): ChunkFacts | undefined {
    try {
      return this.footer.chunkOf(group, leaf);
    } catch (error) {
      throw damaged(this.name, error);
    }
  }

  chunkOf(group: number, leaf: number): ChunkFacts {
    const chunk = this.chunkIfHere(group, leaf);
    if (chunk === undefined) throw damaged(this.name, new Error('a column is absent or in another file'));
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

  /** Says which columns of which row groups will be read. */
  expect(groups: readonly number[], names: readonly string[]): void {
    const fields = names.flatMap((name) => this.field(name) ?? []);
    this.access?.expect?.(
      groups.flatMap((group) =>
        fields.flatMap((field) =>
          this.decoding(field, () =>
            field.leaves.map(({ index }) => extentOfChunk(this.chunkOf(group, index), this.size)),
          ),
        ),
      ),
    );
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
        const chunk = this.chunkOf(group, index);
        if (chunk.isEncrypted)
          throw encrypted(`column '${field.name}' of ${this.name}`, 'Name the others in the option columns.');
        if (isFlat(field.tree)) this.decoding(field, () => this.requireLength(group, field));
        const [start, length] = this.decoding(field, () => extentOfChunk(chunk, this.size));
        const last = reads.at(-1);
        if (last !== undefined && last.start + last.length === start) last.length += length;
        else reads.push({ start, offset: total, length });
        total += length;
        this.decoding(field, () => requireIntact(total <= this.size, 'it overlaps another'));
        return { chunk, offset: total - length, length };
      }),
    );
    for (const codec of new Set(placed.flat().map(({ chunk }) => chunk.codec)))
      await this.codecs.load(codec).catch((error: unknown) => Promise.reject(damaged(this.name, error)));
    const all = allocate(total);
    await this.using(async (access) => {
      // None may still be writing when the caller frees the array.
      const outcomes = await Promise.allSettled(
        reads.map(({ start, offset, length }) => access.read(all.subarray(offset, offset + length), start)),
      );
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    });
    const chunks = placed.map((leaves, i) =>
      leaves.map(({ chunk, offset, length }) => {
        const bytes = all.subarray(offset, offset + length);
        return {
          bytes,
          pages: this.decoding(wanted[i]?.[1] as ParquetField, () => listPages(bytes, chunk)),
        };
      }),
    );
    const zipped = chunks.flatMap((leaves, i) =>
      leaves.flatMap((chunk) =>
        chunk.pages.some(({ codec }) => codec === 'GZIP') ? [[chunk, wanted[i]?.[1].name] as const] : [],
      ),
    );
    for (const [{ pages, bytes }, name] of zipped)
      await this.codecs
        .inflate(pages, bytes)
        .catch((error: unknown) => Promise.reject(damaged(this.name, error, name)));
    return chunks;
  }

  /** The bytes that it holds because its server takes no ranges. */
  get downloadedBytes(): number {
    return this.access?.isDownloaded ? this.size : 0;
  }

  /** Throws unless all that was read is of one version of the file, and closes it. */
  async finish(isLastUse: boolean): Promise<void> {
    await this.using((access) => access.requireUnchanged?.());
    await this.close(isLastUse);
  }

  /** Closes it. A download is held, unless this `forgets` it. */
  async close(forgets: boolean): Promise<void> {
    const { access } = this;
    if (forgets && access?.isDownloaded) this.access = undefined;
    await access?.close().catch(() => {});
  }
}
