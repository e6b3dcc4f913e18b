import type { ColumnKind, ColumnOptions, ValueKind } from './column-kinds.js';
import type { ParquetFile } from './parquet-file.js';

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
