import type { Rows } from '../runtime/rows.js';
import { Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import { DAY, PERIOD, type Span, type TimeZone, timeZoneNamed } from '../selectors/time-zone.js';

// The layout of assembly/operands/calendar.ts.
const PERIOD_BYTES = 16;
const PERIODS = 2 ** 14;
const TAG_BIAS = 2 ** 30;

/** The entries that the last few zones had, which the next job starts with. */
const KEPT_TABLES = 8;
const kept = new Map<string, Int32Array>();

/** A zone's offsets for the kernels, in one direction. Periods share entries, so a stray year takes no more room. */
class ZoneTable {
  private readonly entries: Slots;

  constructor(
    private readonly work: Workspace,
    private readonly zone: TimeZone,
    private readonly toWall: boolean,
    private readonly known: Int32Array,
  ) {
    this.entries = new Slots(work, PERIOD_BYTES);
    work.facts.cost += 2;
  }

  /** The address of some times after the shift. */
  shift({ machine, count }: Rows, times: number): number {
    const { zone, toWall } = this;
    if (this.entries.size === 0) machine.write(this.entries.reserve(PERIODS), this.known);
    const [table, target] = [this.entries.reserve(PERIODS), machine.scratch(8 * count)];
    for (let row = 0; ; row++) {
      row = machine.kernels.shiftTimes(toWall, table, times, row, count, target);
      if (row === count) return target;
      const time = machine.f64[times / 8 + row] as number;
      machine.f64[target / 8 + row] = toWall ? zone.wallTimeAt(time) : zone.firstInstantAt(time);
      this.enter(Math.floor(time / PERIOD));
    }
  }

  /** A period with several changes gets no entry, so each of its rows comes back to JavaScript. */
  private enter(number: number): void {
    const start = number * PERIOD;
    const margin = this.toWall ? 0 : DAY;
    const spans = this.zone.spansBetween(start - margin, start + PERIOD + margin);
    if (spans.length > 2) return;
    const first = spans[0] as Span;
    const second = spans[1];
    const change = second === undefined ? PERIOD : second.start - start + (this.toWall ? 0 : first.offset);
    const entry = [number + TAG_BIAS, change, first.offset, second?.offset ?? 0];
    this.known.set(entry, 4 * (number & (PERIODS - 1)));
    this.work.machine.i32.set(entry, this.entries.addressOf(number & (PERIODS - 1)) / 4);
  }
}

/** Gives the address of what a zone's `wallTimeAt`, or else its `firstInstantAt`, makes of some times. */
export function shifting(
  work: Workspace,
  timeZone: string,
  toWall: boolean,
): ((rows: Rows, times: number) => number) | undefined {
  const zone = timeZoneNamed(timeZone, '');
  if (zone === undefined) return undefined;
  const name = `zone ${timeZone} ${toWall}`;
  if (!kept.has(name) && kept.size === KEPT_TABLES) kept.clear();
  if (!kept.has(name)) kept.set(name, new Int32Array(4 * PERIODS));
  const table = work.once(name, () => new ZoneTable(work, zone, toWall, kept.get(name) as Int32Array));
  return (rows, times) => table.shift(rows, times);
}
