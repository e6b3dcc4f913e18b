// Most of a footer describes column chunks that a job never reads, and most files of a folder have one schema.
// So a chunk's description is parsed when it is asked for, and a schema only if it differs from that of the file before.

import type { ColumnMetaData, SchemaElement, SchemaTree } from 'hyparquet';
import { joinBytes } from '../../core/bytes.js';
import { decodeUtf8 } from '../../text/utf8.js';
import { requireIntact } from './errors.js';
import {
  CompressionCodecs,
  convertMetadata,
  cursorOn,
  DEFAULT_PARSERS,
  deserializeTCompactProtocol,
  PARSERS,
  ParquetTypes,
  parquetMetadata,
  parquetSchema,
  readZigZagBigInt,
} from './library.js';
import { eachField, eachItem, skip, Type } from './thrift.js';

/** A column at the top of a file's schema, or a plain one within structs. */
export interface ParquetField {
  readonly name: string;
  readonly tree: SchemaTree;
  /** For each stored column that it is made of, the path to it and its position in a row group. */
  readonly leaves: readonly { readonly path: SchemaTree[]; readonly index: number }[];
  /** Given for a field within a struct: the definition level of each struct on the way to it, and then its own. */
  readonly levels?: readonly number[];
}

/** What lanefold reads of the description of a column chunk. */
export interface ChunkFacts extends Omit<ColumnMetaData, 'encodings' | 'path_in_schema'> {
  readonly isEncrypted: boolean;
}

interface Schema {
  /** All of the footer that bears on it. */
  readonly bytes: Uint8Array;
  readonly fields: ReadonlyMap<string, ParquetField>;
  /** The stored columns. */
  readonly leaves: readonly SchemaElement[];
}

/** The numbers of the fields that are looked for, in the structs `FileMetaData` and `RowGroup` of the format. */
const [FILE_ROWS, ROW_GROUPS, GROUP_CHUNKS, GROUP_ROWS] = [3, 4, 1, 3];

/** The order of other strings is not the same in UTF-8 as in JavaScript, so only ASCII ones serve as statistics. */
const asciiOnly = (bytes: Uint8Array): string | undefined =>
  bytes.every((byte) => byte < 0x80) ? decodeUtf8(bytes) : undefined;

function fieldsOf(root: SchemaTree): Map<string, ParquetField> {
  let count = 0;
  const leavesOf = (path: SchemaTree[]): ParquetField['leaves'] => {
    const { children } = path.at(-1) as SchemaTree;
    return children.length === 0 ? [{ path, index: count++ }] : children.flatMap((child) => leavesOf([...path, child]));
  };
  const fields = new Map<string, ParquetField>();
  for (const tree of root.children) {
    requireIntact(typeof tree.element.name === 'string', 'a column has no name');
    const field = { name: tree.element.name, tree, leaves: leavesOf([root, tree]) };
    if (!fields.has(field.name)) fields.set(field.name, field);
  }
  return fields;
}

function schemaIn(bytes: Uint8Array): Schema {
  const whole = joinBytes([
    bytes,
    new Uint8Array(Uint32Array.of(bytes.length).buffer),
    new TextEncoder().encode('PAR1'),
  ]);
  const metadata = parquetMetadata(whole.buffer as ArrayBuffer);
  // hyparquet takes U+FEFF at the start of a name for a byte order mark, and drops it.
  if (bytes.includes(0xef)) {
    const stored: { field_4: Uint8Array }[] = deserializeTCompactProtocol(cursorOn(bytes)).field_2;
    for (const [i, element] of metadata.schema.entries()) element.name = decodeUtf8(stored[i]?.field_4 as Uint8Array);
  }
  return { bytes, fields: fieldsOf(parquetSchema(metadata)), leaves: metadata.schema.filter(({ type }) => type) };
}

function areSame(first: Uint8Array, second: Uint8Array): boolean {
  let at = 0;
  while (at < first.length && first[at] === second[at]) at++;
  return at === first.length && at === second.length;
}

/** The footer of a Parquet file. */
export class Footer {
  readonly schema: Schema;
  /** The rows of each row group, and for each of its chunks the offset of its description, or what has been parsed of that. */
  readonly groups: { rows: number; readonly chunks: (number | ChunkFacts | undefined)[] }[] = [];
  private readonly view: DataView;

  constructor(bytes: Uint8Array, earlier: Footer | undefined) {
    const cursor = cursorOn(bytes);
    this.view = cursor.view;
    // What is left is the footer of a file with this schema and no rows.
    const kept: Uint8Array[] = [];
    let from = 0;
    eachField(cursor, (_, type, id) => {
      const start = cursor.offset;
      const isGroups = id === ROW_GROUPS && type === Type.List;
      if (isGroups) eachItem(cursor, () => this.addGroup(cursor));
      else skip(cursor, type);
      if (!isGroups && (id !== FILE_ROWS || type !== Type.I64)) return;
      kept.push(bytes.subarray(from, start), Uint8Array.of(isGroups ? Type.Struct : 0));
      from = cursor.offset;
    });
    const rest = joinBytes([...kept, bytes.subarray(from, cursor.offset)]);
    this.schema = earlier && areSame(rest, earlier.schema.bytes) ? earlier.schema : schemaIn(rest);
  }

  private addGroup(cursor: ReturnType<typeof cursorOn>): void {
    const group: Footer['groups'][number] = { rows: NaN, chunks: [] };
    const addChunk = (): void => {
      group.chunks.push(cursor.offset);
      skip(cursor, Type.Struct);
    };
    eachField(cursor, (_, type, id) => {
      if (id === GROUP_CHUNKS && type === Type.List) eachItem(cursor, addChunk);
      else if (id === GROUP_ROWS && type === Type.I64) group.rows = Number(readZigZagBigInt(cursor));
      else skip(cursor, type);
    });
    requireIntact(group.rows >= 0 && group.rows < 2 ** 31, 'a row group has a false number of rows');
    this.groups.push(group);
  }

  /** `undefined` for a chunk that is absent or in another file. */
  chunkOf(group: number, leaf: number): ChunkFacts | undefined {
    const chunks = this.groups[group]?.chunks ?? [];
    const known = chunks[leaf];
    if (typeof known === 'number') chunks[leaf] = this.parseChunk(known, this.schema.leaves[leaf] as SchemaElement);
    return chunks[leaf] as ChunkFacts | undefined;
  }

  /** The fields are those of the structs `ColumnChunk`, `ColumnMetaData` and `Statistics` of the format. */
  private parseChunk(offset: number, element: SchemaElement): ChunkFacts | undefined {
    const {
      field_1: elsewhere,
      field_3: chunk,
      field_8: key,
    } = deserializeTCompactProtocol({ view: this.view, offset });
    if (chunk === undefined || elsewhere?.length > 0) return undefined;
    const parsers = { ...DEFAULT_PARSERS, ...PARSERS, stringFromBytes: asciiOnly };
    const bound = (bytes: Uint8Array | undefined): never => convertMetadata(bytes, element, parsers) as never;
    const stats = chunk.field_12 ?? {};
    return {
      isEncrypted: key !== undefined,
      type: ParquetTypes[chunk.field_1] as ChunkFacts['type'],
      codec: CompressionCodecs[chunk.field_4] as ChunkFacts['codec'],
      num_values: chunk.field_5,
      total_uncompressed_size: chunk.field_6,
      total_compressed_size: chunk.field_7,
      data_page_offset: chunk.field_9,
      dictionary_page_offset: chunk.field_11,
      statistics: {
        max: bound(stats.field_1),
        min: bound(stats.field_2),
        null_count: stats.field_3,
        max_value: bound(stats.field_5),
        min_value: bound(stats.field_6),
        is_max_value_exact: stats.field_7,
      },
    };
  }
}
