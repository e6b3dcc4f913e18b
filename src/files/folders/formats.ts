/** How the files of a format are known in a folder. */
export interface FileNames {
  /** What messages call such files, and the function that reads them. */
  readonly format: string;
  readonly reader: string;
  /** The usual names; and those that are taken only where a folder has none of the usual ones. */
  readonly usual: RegExp;
  readonly possible: RegExp;
}

/** See `FileNames`. */
export const CSV_FILES: FileNames = {
  format: 'CSV',
  reader: 'readCsv',
  usual: /\.(csv|tsv|psv|tab)(\.\d+)?(\.gz)?$/i,
  possible: /\.(txt|dat)(\.gz)?$/i,
};

/** See `FileNames`. A log that has been rotated ends in a number or a date. */
export const NDJSON_FILES: FileNames = {
  format: 'NDJSON',
  reader: 'readNdjson',
  usual: /\.(ndjson|jsonl|ldjson|json)([.-][\d-]+)?(\.gz)?$/i,
  possible: /\.log([.-][\d-]+)?(\.gz)?$/i,
};

/** See `FileNames`. Hive gives its files no extension. */
export const PARQUET_FILES: FileNames = {
  format: 'Parquet',
  reader: 'readParquet',
  usual: /\.(parquet|parq|pq)$/i,
  possible: /(^|\/)\d[^./]*$/,
};

/** Every format. */
export const FORMATS: readonly FileNames[] = [PARQUET_FILES, CSV_FILES, NDJSON_FILES];
