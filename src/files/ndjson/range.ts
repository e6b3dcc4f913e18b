import type { Extent } from '../../extents/extent.js';

/** What a line has for a field, as bits. assembly/files/json-text.ts has the same. */
export const Kind = { ABSENT: 1, NULL: 2, NUMBER: 4, STRING: 8 | 16, BOOLEAN: 32, OBJECT: 64, LIST: 128 } as const;
/** The kinds that are no value. */
export const MISSING: number = Kind.ABSENT | Kind.NULL;
/** Every kind. */
export const ANY_KIND = 0xff;

/** The most objects and lists that may be open in a line. */
export const DEEPEST = 512;

/** What a field can be declared as. */
export type NdjsonType = 'number' | 'bigint' | 'string' | 'boolean' | 'date';

/** A field that the scan looks for, and those within it. */
export interface WantedField {
  readonly name: string;
  /** The kinds that the columns can stand for. A range with any other is left to `JSON.parse`. */
  kinds: number;
  readonly inner: WantedField[];
}

/** One of the columns that are read. */
export interface JsonColumn {
  readonly path: readonly string[];
  /** A column of `'object'` holds the JSON of each value, as text. One with no type has had no value yet. */
  readonly type: NdjsonType | 'object' | undefined;
  readonly isDeclared: boolean;
  /** Whether an integer past 2^53 is read as the nearest double, as it is among fractions. */
  readonly roundsIntegers?: boolean;
  /** Whether a time keeps its digits below the millisecond. */
  readonly isFine?: boolean;
  /** Whether it only tells where the field is there. */
  readonly isTested?: boolean;
}

/** Whole lines of JSON. Its bytes end with a line break. */
export interface NdjsonRange extends Extent {
  readonly wantedFields: readonly WantedField[];
  /** The kinds that the lines' other fields may have. */
  readonly otherKinds: number;
  /** Whether the unwanted fields within wanted ones count among those others. */
  readonly hasInnerOthers?: boolean;
  /** One for each of its `columns`. */
  readonly cells: readonly JsonColumn[];
  readonly timeZone: string;
  readonly skipsBadRows: boolean;
  /** Whether only `JSON.parse` may read it. */
  readonly isForScript?: boolean;
  /** Given where its rows were picked from a longer range: their spans, with the lines that were before each there. */
  readonly excerpt?: Uint32Array;
}
