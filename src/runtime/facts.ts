import type { Coded, Series } from '../columns/series.js';
import type { TypedArray } from '../memory/storage.js';
import type { Dictionary } from '../text/dictionary.js';

/** What a job does with the codes of a dictionary. */
export interface CodeUse {
  /** What has the dictionary that is in use now. */
  series: Coded;
  /** Whether a worker needs what the codes stand for, and not only the codes. */
  needsDictionary: boolean;
  /** Whether a state holds its codes, so that they must mean the same until the job ends. */
  keepsCodes: boolean;
  /** Whether it does so much with each entry that a value should have only one. */
  hasDearEntries?: boolean;
}

/** A column that a job reads. */
export interface ColumnUse extends CodeUse {
  series: Series;
}

/** A function that the kernels cannot run as a formula. */
export interface FunctionCall {
  /** It reads as in "the mapper of map". */
  readonly place: string;
  /** What keeps it from being a formula, and how to write one. */
  readonly advice: string;
  /** Whether it may change anything that outlasts the call. */
  readonly hasEffects: boolean;
}

/** What one job has found out about its functions as it started. */
export interface StandIns {
  /** For each function that reads something outside it, one that has been read with those values. */
  readonly functions: ReadonlyMap<unknown, unknown>;
  /** Why no values that can change were taken. It completes "as …". */
  readonly intrusion: string | undefined;
}

/** What stands for a function in a job, which may be itself. */
export function standInOf<Compute>(compute: Compute, standIns: StandIns | undefined): Compute {
  return (standIns?.functions.get(compute) ?? compute) as Compute;
}

/** A function that may change its row. */
export interface RowWriter {
  readonly place: string;
  /** Whether it may change a field that is read after it; without a name, any field. */
  changes(name: string | undefined): boolean;
}

/** What tells the type of a key's values. */
export interface KeyType {
  readonly dictionary?: Dictionary | undefined;
  readonly dates?: boolean | undefined;
}

/** A column of which a step refuses the values that are too great. */
export interface Ceiling {
  readonly column: ColumnUse;
  refuses(value: number): boolean;
}

/** What compiling a job has shown of it. The steps note these as they are made, and the planner then goes by them. */
export class Facts {
  readonly columns = new Map<string, ColumnUse>();
  /** Its uses of codes, by the dictionary that each had when the job was compiled. */
  readonly codeUses = new Map<Dictionary, CodeUse>();
  /** The fields that it takes as missing throughout, because the frame has no such column. */
  readonly absent = new Set<string>();
  /** The functions that it calls for each row, which tie it to the calling thread. */
  readonly calls: FunctionCall[] = [];
  /** The functions so far that may change the row that they are given. The columns would not show what they write. */
  readonly writers: RowWriter[] = [];
  /** For each lookup by a function: makes a table of its results that workers can be sent instead, if the whole column is at hand. */
  readonly tabledLookups = new Map<unknown, () => unknown>();
  /** Set if anything else ties it to the calling thread. */
  localReason: string | undefined;
  /** Whether a kernel so far may refuse a value. */
  hasChecks = false;
  /** Roughly the nanoseconds that a row takes, besides reading it. */
  cost = 0;
  /** How many counts, sums and bounds it keeps for a group. */
  primitives = 0;
  /** The most rows that a step ranks for each group. Workers that divide the rows must each find and then merge so many. */
  rankedPerGroup = 1;
  /** For each step whose containers hold elements, a function that lists the rows which its state names. */
  readonly heldRows: (() => readonly number[])[] = [];
  /** The key type of each collector that keeps only its best element, paired with that collector's `conflicts`. */
  readonly rankedKeys: (readonly [conflicts: object, key: KeyType | undefined])[] = [];
  /** For each step that drops old groups: a test of whether it holds so many that a new job should take over. */
  readonly outgrowings: (() => boolean)[] = [];
  /** Limits on times that a window would refuse. An accumulator tests rows against them, which is quicker than a trial run. */
  readonly ceilings: Ceiling[] = [];
  /** Whether only finishing may show that the job has to be run again, by the four functions. */
  mayStartOver = false;
  /** Whether a step may refuse a tile in which the four functions would find nothing wrong. */
  mayRefuse = false;
  /** Whether the job reads every column of the frame, so that a batch with more columns needs another job. */
  readsEveryColumn = false;
  /** Whether a predicate has been compiled, so that the steps after it may get only some rows. */
  hasConditions = false;
  /** Whether a step counts only some of the rows, to give each its place. Only a job that has had every earlier row knows that count. */
  countsSomeRows = false;
  /** For each step that gives every row its place: what to tell of their number, where that is known. It throws if the number is wrong. */
  readonly expectations: ((rows: number) => void)[] = [];
  /** Whether a step may leave values in their column, and read them again to finish. */
  finishesFromColumns = false;
  /** For each step that keeps the values of a column as they are, the column's array. */
  readonly keptArrays: TypedArray[] = [];

  /** Whether an operand so far can fail or calls a function, so that it must see no row that its branch does not get. */
  get hasEffects(): boolean {
    return this.hasChecks || this.calls.length > 0;
  }

  /** Whether operands may also be computed for the rows that a filter leaves out, as nothing could tell. */
  get isHarmless(): boolean {
    return !this.hasEffects && !this.mayRefuse && this.tabledLookups.size === 0 && this.codeUses.size === 0;
  }

  /** Whether most of the state is groups that have left their window. Only making a container drops them. */
  get isOutgrown(): boolean {
    return this.outgrowings.some((test) => test());
  }

  /** Whether a container holds elements, which must then be at hand when it is made. */
  get holdsElements(): boolean {
    return this.heldRows.length > 0;
  }
}
