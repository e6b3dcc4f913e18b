import { wrongType } from '../core/arguments.js';
import { failure, show } from '../core/errors.js';

/** The milliseconds in a day on the clock. */
export const DAY = 86_400_000;
const HOUR = DAY / 24;
/** The furthest from 1970 that a `Date` can be. */
export const LAST_INSTANT = 8.64e15;
/** `Intl` is asked about this often, some six days. No zone changes its offset and changes back within that, as a test holds. */
export const PERIOD: number = 2 ** 29;
/** A zone forgets its periods at this many, which is about two thousand years. */
const KEPT_PERIODS = 2 ** 17;

/** A stretch of time with one offset. It lasts until the next one's start. */
export interface Span {
  readonly start: number;
  readonly offset: number;
}

/** The offsets of a time zone, learnt from `Intl` for the periods that are asked about. */
export class TimeZone {
  /** A bare number is the offset of a whole period. */
  private readonly periods = new Map<number, number | readonly Span[]>();

  /** The offset at the start of each period. */
  private readonly starts = new Map<number, number>();

  /** @param format Gives text that holds the offset at an instant. */
  constructor(private readonly format: { format(instant: number): string }) {}

  private ask(instant: number): number {
    const text = this.format.format(Math.max(-LAST_INSTANT, Math.min(LAST_INSTANT, instant)));
    const found = /([-+−])(\d+):(\d+)(?::(\d+))?/.exec(text);
    if (found === null) return 0;
    const size = 1000 * (3600 * Number(found[2]) + 60 * Number(found[3]) + Number(found[4] ?? 0));
    return found[1] === '+' ? size : 0 - size;
  }

  private offsetAtStart(number: number): number {
    if (!this.starts.has(number)) this.starts.set(number, this.ask(number * PERIOD));
    return this.starts.get(number) as number;
  }

  /** Bisects for the end of a span, given an instant past it. Most end on the hour, which takes a third of the questions. */
  private changeAfter({ start, offset }: Span, end: number): number {
    let [low, high] = [start, end];
    while (high - low > 1) {
      const half = low + Math.floor((high - low) / 2);
      const hour = Math.round(half / HOUR) * HOUR;
      const middle = hour > low && hour < high ? hour : high % HOUR === 0 ? high - 1 : half;
      if (this.ask(middle) === offset) low = middle;
      else high = middle;
    }
    return high;
  }

  private learn(number: number): number | readonly Span[] {
    if (this.periods.size === KEPT_PERIODS) for (const known of [this.periods, this.starts]) known.clear();
    const first = this.offsetAtStart(number);
    const last = this.offsetAtStart(number + 1);
    let span: Span = { start: number * PERIOD, offset: first };
    const spans = [span];
    while (span.offset !== last) {
      const start = this.changeAfter(span, (number + 1) * PERIOD);
      span = { start, offset: this.ask(start) };
      spans.push(span);
    }

    this.periods.set(number, first === last ? first : spans);
    return first === last ? first : spans;
  }

  /** The spans that cover two instants and all between. Neighbours differ in their offsets. */
  spansBetween(from: number, to: number): Span[] {
    const spans: Span[] = [];
    for (let number = Math.floor(from / PERIOD); number * PERIOD <= to; number++) {
      const period = this.periods.get(number) ?? this.learn(number);
      if (typeof period === 'number' && spans.length === 0) spans.push({ start: number * PERIOD, offset: period });
      if (typeof period === 'number') continue;
      for (const span of period) {
        if (span.start <= from) spans[0] = span;
        else if (span.start <= to && span !== period[0]) spans.push(span);
      }
    }
    return spans;
  }

  /** What the clock shows at an instant, as milliseconds since it showed 1970. */
  wallTimeAt(instant: number): number {
    const period = this.periods.get(Math.floor(instant / PERIOD));
    return instant + (typeof period === 'number' ? period : (this.spansBetween(instant, instant)[0] as Span).offset);
  }

  /** The instant of a time on the clock. As in Temporal, a repeated time is the earlier, and a skipped one moves on by the gap. */
  instantAt(wallTime: number): number {
    const period = this.periods.get(Math.floor((wallTime - DAY) / PERIOD));
    if (typeof period === 'number' && period === this.periods.get(Math.floor((wallTime + DAY) / PERIOD)))
      return wallTime - period;
    const first = this.firstInstantAt(wallTime);
    return this.wallTimeAt(first) === wallTime ? first : wallTime - (this.wallTimeAt(first - 1) - (first - 1));
  }

  /** Replaces times on the clock by their instants. Most come near the one before, and so have its offset. */
  placeAll(times: Float64Array): void {
    let [from, to, offset] = [0, 0, 0];
    for (let i = 0; i < times.length; i++) {
      const time = times[i] as number;
      if (time >= from && time < to) times[i] = time - offset;
      else if (Math.abs(time) <= LAST_INSTANT) {
        times[i] = this.instantAt(time);
        const number = Math.floor(time / PERIOD);
        const period = this.periods.get(number);
        if (typeof period === 'number')
          [from, to, offset] = [number * PERIOD + DAY, (number + 1) * PERIOD - DAY, period];
      }
    }
  }

  /** The first instant at which the clock shows this time or a later one. */
  firstInstantAt(wallTime: number): number {
    const spans = this.spansBetween(wallTime - DAY, wallTime + DAY);
    const { start, offset } = spans.find(
      (span, i) => wallTime - span.offset < (spans[i + 1]?.start ?? Infinity),
    ) as Span;
    return Math.max(start, wallTime - offset);
  }
}

const zones = new Map<string, TimeZone>();

/** The zone with an IANA name or a fixed offset; `undefined` for UTC, which needs none. */
export function timeZoneNamed(name: unknown, owner: string): TimeZone | undefined {
  if (typeof name !== 'string') throw wrongType(`the timeZone of ${owner}`, "a name such as 'Europe/Oslo'", name);
  const key = name.toUpperCase();
  if (key === 'UTC') return undefined;
  // Node 20's Intl knows no bare offset, and later ones do.
  const [, hours, minutes = '00'] = /^([-+](?:[01]\d|2[0-3]))(?::?([0-5]\d))?$/.exec(name) ?? [];
  if (hours !== undefined && !zones.has(key)) zones.set(key, new TimeZone({ format: () => `${hours}:${minutes}` }));
  try {
    const options = { timeZone: name, timeZoneName: 'longOffset', weekday: 'narrow' } as const;
    if (!zones.has(key)) zones.set(key, new TimeZone(new Intl.DateTimeFormat('en-US', options)));
    return zones.get(key);
  } catch (cause) {
    const message = `${owner} knows no time zone ${show(name)}. Give an IANA name, such as 'Europe/Oslo' or 'UTC', or an offset such as '+05:30'.`;
    throw failure(RangeError, 'ARGUMENT', message, { cause });
  }
}

/** Whether midnight in one zone is still the day before in another, in winter or in summer. */
export function fallsOnDayBefore(midnightsIn: string, timeZone: string): boolean {
  const clockIn = (zone: string, instant: number): number => timeZoneNamed(zone, '')?.wallTimeAt(instant) ?? instant;
  return [Date.UTC(2024, 0), Date.UTC(2024, 6)].some(
    (instant) => clockIn(timeZone, instant) < clockIn(midnightsIn, instant),
  );
}

/** The name of the zone in which a `Date` gives its local parts now; `undefined` if no zone with a name agrees with those. */
export function machineTimeZone(): string | undefined {
  try {
    const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
    const zone = timeZoneNamed(timeZone, '');
    const agrees = (time: number): boolean =>
      (zone?.wallTimeAt(time) ?? time) === time - 60_000 * new Date(time).getTimezoneOffset();
    return [Date.UTC(2024, 0), Date.UTC(2024, 6), Date.UTC(1990, 0)].every(agrees) ? timeZone : undefined;
  } catch {
    return undefined;
  }
}
