// Windows of one size are cut into overlapping parts for workers. The calling thread copies each part's statistics into the result
// while the next are found, which hides the faults on the result's fresh pages.

import { LogCursor, type Stretch, ValueLog } from '../../columns/value-log.js';
import { isOnSharedBuffer } from '../../core/kinds.js';
import type { Routine } from '../../core/routine.js';
import type { TypedArray } from '../../memory/storage.js';
import type { SumsWindowed } from '../../plan/windows.js';
import { type Finishing, startTask, type TaskKind } from '../../runtime/finishing-tasks.js';
import { Slider } from './slider.js';
import type { Sliding } from './sliding.js';

/** The rows of a part, unless the window is long. Their statistics stay in the cache until they are copied. */
const PART_ROWS = 2 ** 18;
/** A part is at least so many windows long, as it must first fill one. */
const WINDOWS_A_PART = 4;
/** So many parts are with the workers at once. The calling thread's copying could not keep up with more. */
const PARTS_OUT = 4;

/** Some windows, as plain data. */
interface Part extends Pick<SumsWindowed, 'statistic'> {
  readonly stretches: readonly Stretch[];
  readonly size: number;
  /** The first row whose statistic is wanted. */
  readonly first: number;
  readonly whenEmpty: number;
  /** Room for each row's statistic. It is no part of the arena, so a worker may still fill it after its job has been aborted. */
  readonly room: Float64Array;
}

/** A part's room once it is filled, and whether no statistic in it was left to the calling thread. */
interface Slid {
  readonly statistics: Float64Array;
  readonly areProven: boolean;
}

/** Finds the statistics of a part. Only the calling thread has the collector's finisher, so one that needs it is left as NaN. */
export const SLIDING: TaskKind<Part, Slid> = {
  name: 'sliding',
  *perform(machine, { stretches, size, first, statistic, whenEmpty, room }) {
    const slid = { statistics: room, areProven: true };
    const finish = (): number => {
      slid.areProven = false;
      return NaN;
    };
    yield* new Slider(new ValueLog().append(stretches), { size, first }, { statistic, whenEmpty, finish }, room).run(
      machine,
    );
    return slid;
  },
};

/** A view takes all of its buffer along to a worker, so one that is not shared is copied first. */
function portableSlice(values: TypedArray, start: number, end: number): TypedArray {
  return isOnSharedBuffer(values) ? values.subarray(start, end) : values.slice(start, end);
}

/** The stretches between two positions of a log that the kernels made. */
function stretchesBetween(cursor: LogCursor, from: number, to: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (let position = from; position < to; ) {
    const stretch = cursor.seek(position);
    const [start, end] = [position - cursor.start, Math.min(stretch.values.length, to - cursor.start)];
    const present = stretch.present && (portableSlice(stretch.present as TypedArray, start, end) as Int32Array);
    stretches.push({ ...stretch, values: portableSlice(stretch.values as TypedArray, start, end), present });
    position += end - start;
  }
  return stretches;
}

/** The work of filling a slider's results with the help of workers; `undefined` where they cannot help. */
export function slideOnWorkers(
  slider: Slider,
  log: ValueLog,
  { length, size, first, starts, finishing }: Sliding,
  { statistic, whenEmpty = NaN }: SumsWindowed,
): Routine<void> | undefined {
  const rows = Math.max(PART_ROWS, WINDOWS_A_PART * size);
  if (finishing?.delegate === undefined || starts !== undefined || length < 2 * rows) return undefined;
  const [cursor, parts] = [new LogCursor(log), Math.ceil(length / rows)];
  const newRoom = (): Float64Array => new Float64Array(new SharedArrayBuffer(8 * (rows + size)));
  const rooms = Array.from({ length: Math.min(parts, PARTS_OUT) }, newRoom);
  const overlapOf = (part: number): number => (part === 0 ? 0 : size - 1);
  const start = (part: number): Routine<Slid> => {
    const [from, to] = [part * rows - overlapOf(part), Math.min(length, (part + 1) * rows)];
    const room = (rooms[part % PARTS_OUT] as Float64Array).subarray(0, to - from);
    const stretches = stretchesBetween(cursor, from, to);
    const input = { stretches, size, first: part === 0 ? first : overlapOf(part), statistic, whenEmpty, room };
    return startTask(finishing as Finishing, SLIDING, input, to - from);
  };
  function* takeInOrder(): Routine<void> {
    const out = rooms.map((_, part) => start(part));
    for (let part = 0; part < parts; part++) {
      const { statistics, areProven } = yield* out.shift() as Routine<Slid>;
      yield* slider.take(statistics.subarray(overlapOf(part)), part * rows, areProven);
      // This thread did the part itself. A browser stops a worker in its own time, so one that was given up on may yet write here.
      if (statistics.buffer === rooms[part % PARTS_OUT]?.buffer) rooms[part % PARTS_OUT] = newRoom();
      if (part + PARTS_OUT < parts) out.push(start(part + PARTS_OUT));
    }
  }
  return takeInOrder();
}
