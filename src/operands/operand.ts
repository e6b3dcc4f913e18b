import { dateIn, type Vector } from '../columns/series.js';
import { INT32, Lane, type NumberRange } from '../memory/storage.js';
import type { ColumnUse } from '../runtime/facts.js';
import type { Rows, VectorSource } from '../runtime/rows.js';
import type { Workspace } from '../runtime/workspace.js';
import type { BinEdges } from '../selectors/bin-edges.js';
import type { Dictionary } from '../text/dictionary.js';

/** What an operand's values are. */
export interface ValueType {
  readonly lane: Lane;
  /** Whether JavaScript sees them as bigints. */
  readonly big: boolean;
  readonly nullable: boolean;
  /** Whether JavaScript sees them as dates. */
  readonly dates?: boolean | undefined;
  /** Whether those have fractions of a millisecond. Only an order takes such an operand. */
  readonly isFine?: boolean | undefined;
  readonly dictionary?: Dictionary | undefined;
  /** Given where its values are numbers within known bounds. */
  readonly range?: NumberRange | undefined;
}

/** A selector compiled for the kernels: a column, or values computed from one. */
export class Operand implements ValueType, VectorSource {
  readonly id: number;
  readonly lane: Lane;
  readonly big: boolean;
  readonly nullable: boolean;
  readonly dictionary: Dictionary | undefined;
  readonly dates: boolean;
  readonly isFine: boolean;
  /** What an order goes by, where that tells more values apart. */
  finer: Operand | undefined;
  readonly range: NumberRange | undefined;
  /** Given where its values are those of a `Float32Array`: their bits, in I32 lanes. Some kernels take those as they are. */
  singles: Operand | undefined;
  /** Given where its values are the edges of bins. */
  bins: BinEdges | undefined;
  /** Given where it has only a few different values: the same as codes, which are quicker to group by. */
  codes: (() => Operand) | undefined;
  /** Given where the low 32 bits of its values are quicker to find than those are. */
  words: (() => Operand) | undefined;
  readonly bytes: number;
  readonly isColumn: boolean;

  /** @param column Given if it reads that column as it is. */
  constructor(
    readonly work: Workspace,
    type: ValueType,
    readonly compute: (rows: Rows) => Vector,
    readonly column?: ColumnUse,
  ) {
    this.isColumn = column !== undefined;
    this.id = work.operandCount++;
    this.lane = type.lane;
    this.big = type.big;
    this.nullable = type.nullable;
    this.dictionary = type.dictionary;
    this.dates = type.dates === true;
    this.isFine = type.isFine === true;
    this.range =
      type.big || type.dictionary ? undefined : (type.range ?? (type.lane === Lane.I32 ? INT32.range : undefined));
    this.bytes = type.lane === Lane.I32 ? 4 : 8;
  }

  /** Values computed from these, missing where these are. Steps that ask for the same `name` share the work. */
  derive(name: string, type: Pick<ValueType, 'lane' | 'big' | 'range'>, compute: (rows: Rows) => number): Operand {
    return this.work.once(`${name} of ${this.id}`, () => {
      const load = (rows: Rows): Vector => ({ address: compute(rows), present: rows.vector(this).present });
      return new Operand(
        this.work,
        { lane: type.lane, big: type.big, range: type.range, nullable: this.nullable },
        load,
      );
    });
  }

  /** The mask of some rows that have a value, or 0 if all do. The values themselves are computed only if that takes them, or could be noticed. */
  presentIn(rows: Rows): number {
    return this.nullable || !this.work.facts.isHarmless ? rows.vector(this.singles ?? this).present : 0;
  }

  /** The same values, for rows that are known to have them. */
  wherePresent(): Operand {
    const { lane, big, dates, isFine, dictionary } = this;
    return new Operand(this.work, { lane, big, dates, isFine, dictionary, nullable: false }, (rows) => ({
      address: rows.vector(this).address,
      present: 0,
    }));
  }

  /** The value of one of some rows as JavaScript sees it; `null` if it is missing. */
  valueAt(rows: Rows, index: number): unknown {
    const { address, present } = rows.vector(this);
    const { machine } = rows;
    if (present !== 0 && machine.u8[present + index] === 0) return null;
    const view = [machine.i32, machine.i64, machine.u64, machine.f64][this.lane] as ArrayLike<number | bigint>;
    const value = view[address / this.bytes + index];
    return this.dictionary ? this.dictionary.valueAt(value as number) : value;
  }

  /** One of its values as JavaScript sees it, whatever the lane makes of it. */
  typed(value: number | bigint): number | bigint | Date {
    if (this.dates) return dateIn(this, value as number);
    return this.big ? BigInt(value) : Number(value);
  }

  /** The address of its values, with zero in place of whatever lies under a missing one. */
  cleared(rows: Rows): number {
    const { address, present } = rows.vector(this);
    if (present === 0) return address;
    const target = rows.machine.scratch(this.bytes * rows.count);
    rows.machine.kernels.clearMissing(this.bytes, address, present, rows.count, target);
    return target;
  }
}
