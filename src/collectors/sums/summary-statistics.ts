import { wrongType } from '../../core/arguments.js';
import type { CountedSum } from '../../exact/exact-sum.js';
import { roundMean, roundSum } from '../../exact/rounding.js';
import { type JavaFamily, LONG_MAX, LONG_MIN, type NumberReader, numberReader } from '../../selectors/family.js';
import { identity, type Numeric } from '../../selectors/selector.js';
import { intSum, longSum } from './counted-sum.js';
import { formatFixed } from './java-format.js';
import { addToSummary, emptySummary, mergeSummaries, type Summary } from './summary.js';

/** What sets one family's statistics apart. */
interface Traits<N> {
  readonly family: JavaFamily;
  readonly read: NumberReader;
  readonly sum: (total: CountedSum) => N;
  readonly cast: (bound: number | bigint) => N;
  /** Java's `min` and `max` of nothing. */
  readonly empty: readonly [min: N, max: N];
}

function traits<N>(
  family: JavaFamily,
  sum: Traits<N>['sum'],
  cast: Traits<N>['cast'],
  ...empty: [min: N, max: N]
): Traits<N> {
  return { family, read: numberReader(identity, family, `${family}SummaryStatistics`), sum, cast, empty };
}

const INT = traits<number>('Int', (total) => intSum(total, 'summarizingLong'), Number, 2 ** 31 - 1, -(2 ** 31));
const LONG = traits<bigint>('Long', longSum, BigInt, LONG_MAX, LONG_MIN);
const DOUBLE = traits<number>('Double', roundSum, Number, Infinity, -Infinity);

/** The state behind summary statistics. */
export let summaryOf: (statistics: SummaryStatistics<unknown>) => Summary;

/** What the three summary classes have in common. */
export abstract class SummaryStatistics<N> {
  /** How many values were present. */
  declare readonly count: number;
  /** Their exact sum. */
  declare readonly sum: N;
  /** The least of them, or the type's greatest value if there is none. */
  declare readonly min: N;
  /** The greatest of them, or the type's least value if there is none. */
  declare readonly max: N;
  /** Their exact mean, rounded once, or 0 if there is none. */
  declare readonly average: number;
  readonly #summary = emptySummary();
  readonly #traits: Traits<N>;

  // The getters go on each instance, so that spreading and deep equality see the figures.
  static readonly #figures: [string, PropertyDescriptor][] = Object.entries({
    count: (self) => self.#summary.total.count,
    sum: (self) => self.#traits.sum(self.#summary.total),
    min: (self) => (self.count === 0 ? self.#traits.empty[0] : self.#traits.cast(self.#summary.min)),
    max: (self) => (self.count === 0 ? self.#traits.empty[1] : self.#traits.cast(self.#summary.max)),
    average: (self) => roundMean(self.#summary.total, self.count),
  } satisfies Record<string, (self: SummaryStatistics<unknown>) => unknown>).map(([name, figure]) => [
    name,
    {
      enumerable: true,
      get(this: SummaryStatistics<unknown>) {
        return figure(this);
      },
    },
  ]);

  static {
    summaryOf = (statistics) => statistics.#summary;
  }

  protected constructor(family: JavaFamily) {
    this.#traits = (family === 'Int' ? INT : family === 'Long' ? LONG : DOUBLE) as Traits<unknown> as Traits<N>;
    for (const [name, descriptor] of SummaryStatistics.#figures) Object.defineProperty(this, name, descriptor);
  }

  /** Adds one value. A missing one is skipped. */
  accept(value: Numeric): void {
    const checked = this.#traits.read(value);
    if (checked !== undefined) addToSummary(this.#summary, checked);
  }

  /** Adds all that `other` has seen, exactly, and returns these statistics. */
  combine(other: this): this {
    const name = `${this.#traits.family}SummaryStatistics`;
    if (!(other instanceof SummaryStatistics) || other.#traits !== this.#traits)
      throw wrongType('the argument of combine', `other ${name}`, other);
    mergeSummaries(this.#summary, other.#summary);
    return this;
  }

  /** The figures, with bigints and numbers that are not finite as strings. */
  toJSON(): Record<'count' | 'sum' | 'min' | 'max' | 'average', number | string> {
    const json = (value: unknown): number | string => (Number.isFinite(value) ? (value as number) : String(value));
    return {
      count: this.count,
      sum: json(this.sum),
      min: json(this.min),
      max: json(this.max),
      average: json(this.average),
    };
  }

  /** The text that Java's class gives. */
  toString(): string {
    const { family } = this.#traits;
    const text = (value: unknown): string => (family === 'Double' ? formatFixed(value as number) : String(value));
    const sum = text(family === 'Double' ? this.sum : longSum(this.#summary.total));
    return `${family}SummaryStatistics{count=${this.count}, sum=${sum}, min=${text(this.min)}, average=${formatFixed(this.average)}, max=${text(this.max)}}`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/** The count, sum, bounds and mean of 32-bit integers. Reading a `sum` past 2^53 throws a `RangeError`. */
export class IntSummaryStatistics extends SummaryStatistics<number> {
  constructor() {
    super('Int');
  }
}

/** The count, sum, bounds and mean of 64-bit integers. The sum never wraps. */
export class LongSummaryStatistics extends SummaryStatistics<bigint> {
  constructor() {
    super('Long');
  }
}

/** The count, exact sum, bounds and mean of doubles. */
export class DoubleSummaryStatistics extends SummaryStatistics<number> {
  constructor() {
    super('Double');
  }
}

// Minifying would rename the only classes that users meet.
for (const [value, Statistics] of Object.entries({
  IntSummaryStatistics,
  LongSummaryStatistics,
  DoubleSummaryStatistics,
})) {
  Object.defineProperty(Statistics, 'name', { value });
}
