import { wrongType } from '../core/arguments.js';
import { failure, show } from '../core/errors.js';

/** The milliseconds in a day on the clock. */
export const DAY = 86_400_000;
/** The furthest from 1970 that a `Date` can be. */
export const LAST_INSTANT = 8.64e15;
/** `Intl` is asked about this often, some three days. No zone has changed its offset and changed back within that. */
export const PERIOD: number = 2 ** 28;
/** A zone forgets its periods at this many, which is about a thousand years. */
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

  constructor(private readonly format: Intl.DateTimeFormat) {}

  private ask(instant: number): number {
    const text = this.format.format(Math.max(-LAST_INSTANT, Math.min(LAST_INSTANT, instant)));
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /([-+−])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
    const size = 1000 * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
    return sign === '+' ? size : 0 - size;
  }

  /** The offset at the start of a period, which a neighbour may already know. */
  private offsetAtStart(number: number): number {
    const [own, previous] = [this.periods.get(number), this.periods.get(number - 1)];
    if (own !== undefined) return typeof own === 'number' ? own : (own[0] as Span).offset;
    if (previous !== undefined) return typeof previous === 'number' ? previous : (previous.at(-1) as Span).offset;
    return this.ask(number * PERIOD);
  }

  private learn(number: number): number | readonly Span[] {
    const [first, last] = [this.offsetAtStart(number), this.offsetAtStart(number + 1)];
    let span: Span = { start: number * PERIOD, offset: first };
    const spans = [span];
    while (span.offset !== last) {
      let [low, high] = [span.start, (number + 1) * PERIOD];
      while (high - low > 1) {
        const middle = low + Math.floor((high - low) / 2);
        if (this.ask(middle) === span.offset) low = middle;
        else high = middle;
      }
      span = { start: high, offset: this.ask(high) };
      spans.push(span);
    }
    if (this.periods.size === KEPT_PERIODS) this.periods.clear();
    this.periods.set(number, first === last ? first : spans);
    return first === last ? first : spans;
  }

  /** The spans that cover two instants and all between. Neighbours differ in their offsets. */
  spansBetween(from: number, to: number): Span[] {
    const spans: Span[] = [];
    for (let number = Math.floor(from / PERIOD); number * PERIOD <= to; number++) {
      const period = this.periods.get(number) ?? this.learn(number);
      for (const span of typeof period === 'number' ? [{ start: number * PERIOD, offset: period }] : period) {
        if (span.start <= from) spans[0] = span;
        else if (span.start <= to && span.offset !== spans.at(-1)?.offset) spans.push(span);
      }
    }
    return spans;
  }

  /** What the clock shows at an instant, as milliseconds since it showed 1970. */
  wallTimeAt(instant: number): number {
    const period = this.periods.get(Math.floor(instant / PERIOD));
    return instant + (typeof period === 'number' ? period : (this.spansBetween(instant, instant)[0] as Span).offset);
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

/** The zone with an IANA name; `undefined` for UTC, which needs none. */
export function timeZoneNamed(name: unknown, owner: string): TimeZone | undefined {
  if (typeof name !== 'string') throw wrongType(`the timeZone of ${owner}`, "a name such as 'Europe/Oslo'", name);
  const key = name.toUpperCase();
  if (key === 'UTC') return undefined;
  try {
    const options = { timeZone: name, timeZoneName: 'longOffset', weekday: 'narrow' } as const;
    if (!zones.has(key)) zones.set(key, new TimeZone(new Intl.DateTimeFormat('en-US', options)));
    return zones.get(key);
  } catch (cause) {
    const message = `${owner} knows no time zone ${show(name)}. Give an IANA name, such as 'Europe/Oslo' or 'UTC'.`;
    throw failure(RangeError, 'ARGUMENT', message, { cause });
  }
}
