/** One way to do a job. */
export interface Contender {
  run(): unknown;
  /** Turns its result into the numbers to compare with the others'; `null` if it has none. By default they are the result. */
  figures?: ((result: never) => unknown) | null;
  /** Whether to time it with no garbage collection forced first, as a plain loop is. That would undo V8's optimisations for longer than it runs. */
  isSteady?: boolean;
  close?(): unknown;
}

/** What times a contender, in this process or in another. */
export interface Timer {
  /** Runs it once, and gives the numbers to compare with the others'. */
  first(): Promise<{ ms: number; isAsync: boolean; figures: number[] | undefined }>;
  /** The median milliseconds of some more runs. */
  round(warmsUp: boolean): Promise<number>;
  close(): Promise<void>;
}

/** A contender whose answer is checked by the numbers that `figures` gives for it. */
export function checked<R>(run: () => R | Promise<R>, figures: (result: R) => unknown): Contender {
  return { run, figures };
}

/** What a contender in plain JavaScript is called in the results. */
type PlainLabel = `JS ${string}` | `d3${string}` | 'Array methods' | 'simple-statistics' | 'arquero' | 'uDSV';

/** What any other is. */
type OtherLabel = `lanefold${string}` | 'DuckDB' | 'Polars' | 'JDK' | 'read limit' | 'zlib' | 'Perspective';

/** The least ratio of each peer's time to lanefold's that is aimed at. */
export type Targets = { [Name in PlainLabel | OtherLabel]?: number };

/** The contenders for one job, lanefold's first. Their answers may differ by `tolerance`, relative to its. */
export type Race = { [Name in OtherLabel]?: Contender | Timer | (() => unknown) | undefined } & {
  [Name in PlainLabel]?: Timer | undefined;
} & {
  targets?: Targets;
  tolerance?: number;
};

/** Some jobs on the same data, by name. */
export type Jobs<Data> = Record<string, (data: Data) => Race | Promise<Race>>;

/** The median milliseconds of each contender for a job. */
export interface RaceRow {
  name: string;
  times: Record<string, number>;
  targets: Record<string, number | undefined>;
  /** The share of lanefold's time in which no worker had a task, if it used any. */
  alone?: number | undefined;
}

/** Figures that are not a race. */
export interface NoteRow {
  name: string;
  figures: Record<string, string>;
}
