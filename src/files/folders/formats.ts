/** How the files of a format are known in a folder. */
export interface FileNames {
  /** What messages call such files, and the function that reads them. */
  readonly format: string;
  readonly reader: string;
  /** The usual names; and those that are taken only where a folder has none of the usual ones. */
  readonly usual: RegExp;
  readonly possible: RegExp;
  /** Given where a file's first bytes settle its format: the names of those that are then taken beside the usual ones. */
  readonly provable?: RegExp;
  /** Whether the start of a file that is named otherwise looks like such data. `model` is the start of one that is taken. */
  looksLike(path: string, start: string, model: string): boolean;
}

/** The ending of a compressed file. Only gzip is read, but the others must not be passed over. */
export const COMPRESSED: RegExp = /\.(gz|gzip|zst|zstd|bz2|xz|lz4|br|snappy|zip|7z)$/i;

/** The number or the date that follows the extension of a rotated log. */
export const ROTATION: RegExp = /(?<=\.[a-z]+)[._-](\d[\dTZ._:-]*)$/i;

const endingIn = (extensions: string): RegExp =>
  new RegExp(String.raw`\.(${extensions})([._-]\d[\dTZ._:-]*)?(${COMPRESSED.source}|$)`, 'i');

/** The names under which text may be data: with no extension, or with one of data that something may follow. */
const MAY_BE_DATA = /(^|\/)[^./]*$|\.(csv|tsv|psv|tab|txt|dat|log|ndjson|jsonl|ldjson|json)\b[^/]*$/i;

/** The whole lines at the start of a file. */
const linesIn = (start: string): string[] => start.split(/\r\n?|\n/).slice(0, -1);

/** See `FileNames`. */
export const CSV_FILES: FileNames = {
  format: 'CSV',
  reader: 'readCsv',
  usual: endingIn('csv|tsv|psv|tab'),
  possible: endingIn('txt|dat'),
  looksLike(path, start, model) {
    const lines = linesIn(start.replace(/"[^"]*"/g, '')).slice(0, 5);
    const isDelimited = (mark: string): boolean =>
      lines.every((line) => line.includes(mark) && line.split(mark).length === lines[0]?.split(mark).length);
    return (
      MAY_BE_DATA.test(path) &&
      lines.length > 1 &&
      !/^\s*[[{]/.test(start) &&
      (linesIn(start)[0] === linesIn(model)[0] || [...',;\t|'].some(isDelimited))
    );
  },
};

/** See `FileNames`. */
export const NDJSON_FILES: FileNames = {
  format: 'NDJSON',
  reader: 'readNdjson',
  usual: endingIn('ndjson|jsonl|ldjson|json'),
  possible: endingIn('log'),
  // A log may start with a line that is no JSON.
  looksLike: (path, start) =>
    MAY_BE_DATA.test(path) && (/\.log\b/i.test(path) ? /^[ \t]*\{[ \t]*"/m : /^\s*\{[ \t]*"/).test(start),
};

/** See `FileNames`. Hive gives its files no extension, and Spark may end them in `.c000`. */
export const PARQUET_FILES: FileNames = {
  format: 'Parquet',
  reader: 'readParquet',
  usual: endingIn('parquet|parq|pq'),
  possible: /(^|\/)\d[^./]*$/,
  provable: /(^|\/)[^./]*(\.c\d+)?$/,
  looksLike: (_, start) => start.startsWith('PAR1'),
};

/** Every format. */
export const FORMATS: readonly FileNames[] = [PARQUET_FILES, CSV_FILES, NDJSON_FILES];
