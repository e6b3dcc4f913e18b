import { failure } from '../core/errors.js';
import type { Routine } from '../core/routine.js';
import type { Workspace } from '../runtime/workspace.js';
import { TILE } from '../wasm/machine.js';

// As assembly/sort/ has them: the sizes of an entry, of the record of a deal, and of the room for all its levels.
const [ENTRY, DEAL_BYTES, ROOM_BYTES] = [12, 24, 18 * 4120];

/** About so many entries are sorted between two pauses. */
const STRETCH = 2 ** 16;

/** The most rows that are sorted at once. Each takes 24 bytes of a memory of 4 GiB. */
const MOST_ROWS = 150_000_000;

/** The error for a sort that there is no room for. */
export function noRoomToSort(rows: number, cause?: unknown): Error {
  const cure = 'Filter them first, or follow sorted with a limit of up to 65,536.';
  return failure(RangeError, 'OUT_OF_MEMORY', `There is no room to sort ${rows} rows. ${cure}`, { cause });
}

/** The groups that rows are first ordered by: the id of each row, and where each group starts. */
export interface RowGroups {
  readonly ids: Int32Array;
  readonly starts: Int32Array;
}

/** Some rows in WASM memory, which are sorted stably by one key after another. Each key orders only the rows that tie so far. */
export class Permutation {
  private entries: number;
  private spare: number;
  private readonly room: number;
  private hasEntries = false;
  private hasRuns: boolean;

  constructor(
    private readonly work: Workspace,
    readonly length: number,
    private readonly groups?: RowGroups,
  ) {
    this.hasRuns = groups !== undefined || length <= STRETCH;
    if (length > MOST_ROWS) throw noRoomToSort(length);
    try {
      this.entries = work.allocate(ENTRY * (length + 1)).address;
      this.spare = work.allocate(ENTRY * (length + 1)).address;
      this.room = work.allocate(ROOM_BYTES).address;
    } catch (cause) {
      throw noRoomToSort(length, cause);
    }
  }

  /** Sorts by a key. `ranksOf` gives the address of a u64 for each of up to a tile of rows, and may use scratch memory. */
  *sortBy(ranksOf: (first: number, count: number) => number): Routine<void> {
    const { work, length, groups } = this;
    const { machine } = work;
    const { kernels } = machine;
    if (this.hasEntries) {
      yield* this.inTiles((first, count) =>
        kernels.copyBytes(this.spare + 8 * first, ranksOf(first, count), 8 * count),
      );
      yield* this.inTiles((first, count) => kernels.takeKeys(this.entries + ENTRY * first, count, this.spare));
    } else {
      const starts = groups?.starts ?? Int32Array.of(0);
      const next = work.allocate(starts.byteLength + 4).address;
      machine.write(next, Int32Array.of(0));
      machine.write(next + 4, starts);
      yield* this.inTiles((first, count) => {
        const ids = groups ? machine.stage(groups.ids.subarray(first, first + count)) : 0;
        kernels.placeEntries(ranksOf(first, count), ids, first, count, next + 4, this.entries);
      });
      // Each cursor has come to the start of the next group.
      kernels.startRuns(this.entries, next, starts.length + 1);
      kernels.fillBytes(this.entries + ENTRY * length, 0, ENTRY);
      this.hasEntries = true;
    }
    yield* this.sortRuns();
  }

  /** Sorts tied entries by the keys that `take` writes into them. Returns whether `take` said that yet another key must follow. */
  *refineBy(take: (entries: number, count: number) => unknown): Routine<boolean> {
    let goesOn = false;
    yield* this.inTiles((first, count) => {
      if (take(this.entries + ENTRY * first, count)) goesOn = true;
    });
    yield* this.sortRuns();
    return goesOn;
  }

  private *inTiles(visit: (first: number, count: number) => void, start = 0, end = this.length): Routine<void> {
    for (let first = start; first < end; first += TILE)
      yield this.work.machine.withScratch(() => visit(first, Math.min(TILE, end - first)));
  }

  private *sortRuns(): Routine<void> {
    const { kernels } = this.work.machine;
    for (let start = 0; start < this.length; yield) {
      const reached = kernels.sortRuns(this.entries, this.spare, start, this.length, STRETCH, this.room);
      start = reached > start ? reached : yield* this.dealLongRun(start);
    }
  }

  /** Splits a long run of ties into shorter runs by one radix pass. Returns the run's start, or its end if all its keys are equal. */
  private *dealLongRun(start: number): Routine<number> {
    const { entries, spare, room, length } = this;
    const { kernels } = this.work.machine;
    // With no groups, all rows tie before the first key.
    let end = this.hasRuns ? start + 1 : length;
    this.hasRuns = true;
    for (let limit = end; end === limit && end < length; yield) {
      limit = Math.min(length, end + STRETCH);
      end = kernels.endOfTies(entries, end, limit);
    }
    const each = (visit: (entries: number, count: number, first: number) => void): Routine<void> =>
      this.inTiles((first, count) => visit(entries + ENTRY * first, count, first), start, end);
    yield* each((some, count, first) => kernels.surveyKeys(some, count, first === start, room));
    const cells = kernels.chooseCells(end - start, room);
    if (cells === 0) return end;
    yield* each((some, count) => kernels.countCells(some, count, room));
    kernels.placeCells(room);
    yield* each((some, count) => kernels.dealEntries(some, count, room, spare + ENTRY * start));
    // The cursors are now the starts of all cells but the first, which takes the place of the last.
    this.work.machine.u32[(room + DEAL_BYTES) / 4 + cells - 1] = 0;
    kernels.startRuns(spare + ENTRY * start, room + DEAL_BYTES, cells);
    if (end - start < length)
      yield* each((some, count, first) => kernels.copyBytes(some, spare + ENTRY * first, ENTRY * count));
    else {
      [this.entries, this.spare] = [spare, entries];
      kernels.fillBytes(spare + ENTRY * length, 0, ENTRY);
    }
    return start;
  }

  /** The first `most` rows, in order. */
  *rows(most: number = this.length): Routine<Int32Array> {
    const [{ machine }, rows] = [this.work, new Int32Array(Math.min(most, this.length))];
    const read = (first: number, count: number): void => {
      machine.kernels.readRows(this.entries + ENTRY * first, count, this.spare);
      rows.set(machine.i32.subarray(this.spare / 4, this.spare / 4 + count), first);
    };
    yield* this.inTiles(read, 0, rows.length);
    return rows;
  }

  /** The address of a u32 for each row: how many rows come strictly before it. It is valid until the next sort. */
  *places(): Routine<number> {
    let place = 0;
    yield* this.inTiles((first, count) => {
      place = this.work.machine.kernels.readPlaces(this.entries, first, first + count, place, this.spare);
    });
    return this.spare;
  }
}
