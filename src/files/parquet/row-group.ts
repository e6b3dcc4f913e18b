import type { TimeUnit } from '../../columns/instants.js';
import { crc32 } from '../../core/crc32.js';
import type { Extent } from '../../extents/extent.js';
import { requireIntact } from './errors.js';

/** A page of a column chunk, as plain data. */
export interface Page {
  readonly isDictionary: boolean;
  /** The name of its values' encoding. */
  readonly encoding: string;
  /** How many values it has, missing ones too. */
  readonly count: number;
  /** In format 2, the bytes of its repetition and definition levels, which come first and are never compressed. */
  readonly levels: readonly [number, number] | undefined;
  /** Where it lies, without its header. */
  readonly start: number;
  readonly end: number;
  readonly codec: string;
  /** The bytes that it has once decompressed, without `levels`. */
  readonly size: number;
  /** The CRC-32 of its bytes as they lie, if the writer stored one. */
  readonly checksum: number | undefined;
}

/** How the kernels turn a column's stored values into those of a tile. */
export type Conversion =
  | { readonly kind: 'copy' | 'limb'; readonly width: number; readonly limb?: number; readonly isBigEndian?: boolean }
  | {
      readonly kind: 'instant';
      readonly width: number;
      readonly unit: TimeUnit;
      readonly timeZone: string | undefined;
      readonly refusal: string;
    }
  | { readonly kind: 'number'; readonly width: number; readonly isUnsigned: boolean; readonly refusal: string }
  | { readonly kind: 'boolean' | 'text' };

/** One column of a row group. */
export interface Chunk {
  readonly name: string;
  readonly conversion: Conversion;
  /** The definition level of a value that is present; 0 if all are. */
  readonly level: number;
  /** Some structs that it lies in: the level from which each is there, and its column among those that follow the chunks. */
  readonly holders: readonly { readonly column: number; readonly level: number }[];
  readonly pages: readonly Page[];
}

/** The flat columns of a row group, or of a few in a row, in the encodings and codecs that any thread reads. */
export interface RowGroup extends Extent {
  readonly file: string;
  readonly rows: number;
  /** One for each of its `columns` but those of structs; `undefined` where only other files have that. */
  readonly chunks: readonly (Chunk | undefined)[];
  /** The compiled decompressor of zstd, if it needs that. */
  readonly zstd: WebAssembly.Module | undefined;
}

/** Where the part of a page starts that may be compressed. */
export function bodyStartOf({ start, levels }: Page): number {
  return levels === undefined ? start : start + levels[0] + levels[1];
}

/** Whether a page holds indices into its chunk's dictionary. */
export function hasIndices({ isDictionary, encoding }: Page): boolean {
  return !isDictionary && encoding.endsWith('_DICTIONARY');
}

/** What is wrong with a page that the kernels cannot decompress. */
export const NOT_SNAPPY = 'a page is not valid SNAPPY';

/** What is wrong with a page whose checksum does not match. */
export const BAD_CHECKSUM = "a page's checksum does not match";

/** Throws unless a page is what its writer's checksum says. */
export function requireChecksum({ checksum, start, end }: Page, bytes: Uint8Array): void {
  requireIntact(checksum === undefined || checksum === crc32(bytes.subarray(start, end)), BAD_CHECKSUM);
}
