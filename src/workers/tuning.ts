/** When work is worth a thread, as `npm run bench -- sweep` measures it. Tests lower these to reach every path with little data. */
export const tuning = {
  /** A job expected to take fewer nanoseconds than this stays on the calling thread. */
  workerNanos: 1_400_000,
  /** Compiling a job on a worker and merging its state takes about as long as folding this many rows, however wide it is. */
  setupRows: 32_768,
  /** Rows that are not shared are copied to workers only if folding one takes this many nanoseconds for each of its bytes. */
  feedNanosPerByte: 0.15,
  /** A worker with nothing to do takes over part of another's run only if that part is this many nanoseconds of work. */
  stealNanos: 80_000,
  /** Workers partition the keys, and not the rows, once one of them has this many groups early in its run. */
  manyGroups: 200_000,
  /** A job without a filter whose rows each take this many nanoseconds has large states, and does so at a tenth as many groups. */
  heavyRowNanos: 5,
  /** A part of finishing goes to a worker if it has this many values. */
  delegatedValues: 200_000,
  /** Plain arrays and iterables reach the kernels from this many elements on. Fewer do not repay compiling the job. */
  extractedRows: 2048,
  /** A job looks for its functions' outer values from this many rows on. Calling them for fewer takes no longer. */
  outerValueRows: 32_768,

  /** The rows that a worker claims at once. */
  chunkRows: 32_768,
  /** The rows that are copied for a worker at once, at eight bytes each. */
  pieceRows: 524_288,
  /** The most bytes of a file of text in one range, unless one row is longer. A run of parts that a worker folds has up to four times as many. */
  rangeBytes: 2 ** 22,
  /** The types of a CSV file's columns are judged by this many of its first bytes. */
  sampleBytes: 2 ** 20,
  /** Parquet files of which a job reads fewer values than this are decoded on the calling thread. */
  smallFileValues: 2 ** 17,
  /** The calling thread is through so many bytes of text, or as much other work, sooner than new workers could start and do it. */
  coldBytes: 2 ** 24,
  /** Several row groups are read at once, up to this many values in all, and eight bytes for each. */
  partValues: 2 ** 20,
  /** A script at `workerUrl` that has not answered after this many milliseconds is taken for some other. */
  startMs: 5000,
  /** A worker that has been idle for this many milliseconds ends. */
  idleMs: 30_000,
};
