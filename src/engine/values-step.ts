import type { Series } from '../columns/series.js';
import { FLOAT64, INT32, INT64, type Storage, type TypedArray, UINT64 } from '../columns/storage.js';
import type { Operand } from './operands/operand.js';
import type { Scope } from './operands/scope.js';
import { Slots } from './slots.js';
import type { Renumbering, Step } from './step.js';
import type { Workspace } from './workspace.js';

/** Values in one piece. Under groups they are sorted by group, and `ends` has where each group's end. */
interface Segment {
  readonly values: TypedArray;
  readonly ends?: Uint32Array;
  /** For a segment from another thread: its id for each of our groups, plus one. */
  readonly theirIds?: Int32Array | undefined;
}

/** A segment has a part of every group, and each part costs time and an end, so segments grow with the groups. */
function segmentRows(groups: number): number {
  return Math.max(2 ** 19, Math.min(2 ** 21, 128 * groups), 8 * groups);
}

function copyOf(slots: Slots, Kind: Storage['array'], length: number): TypedArray {
  const { buffer, byteOffset } = slots.save(length);
  return new Kind(buffer, byteOffset, length);
}

function inverseOf({ machine }: Workspace, { ids, count }: Renumbering): Int32Array {
  const ours = machine.i32.subarray(ids / 4, ids / 4 + count);
  const theirs = new Int32Array(ours.reduce((most, id) => Math.max(most, id), 0) + 1);
  for (let id = 0; id < count; id++) theirs[ours[id] as number] = id + 1;
  return theirs;
}

function partOf({ values, ends, theirIds }: Segment, group: number): TypedArray {
  if (ends === undefined) return values;
  const id = theirIds ? (theirIds[group] ?? 0) - 1 : group;
  return values.subarray(ends[id - 1] ?? 0, ends[id] ?? 0);
}

function recode(codes: Int32Array, ourCodes: readonly number[]): void {
  for (let i = 0; i < codes.length; i++) codes[i] = ourCodes[codes[i] as number] as number;
}

/** Rows of the source whose values are left where they are. */
interface Span {
  readonly start: number;
  end: number;
}

/** The column behind `operand`, if it lies in one piece, as the kernels would have it. */
function wholeColumnOf({ column, lane }: Operand): Series | undefined {
  const series = column?.series;
  const isWhole = series?.stored !== undefined && series.stored.present === undefined;
  return isWhole && series.layout.storage.code === lane ? series : undefined;
}

/** Whether the values of `operand` can be read where they lie until the job ends. */
function lasts(operand: Operand): boolean {
  const { sourceLasts, machine } = operand.work;
  const series = wholeColumnOf(operand);
  // A machine on the arena takes any shared buffer for its own.
  return sourceLasts && series !== undefined && (series.inArena || !machine.isShared);
}

/** Keeps every value that is present, in order and once at most, in segments that move between threads without a copy. */
export function valuesStep({ work, grouped }: Scope, operand: Operand): Step<TypedArray[]> {
  const { array, bytes } = [INT32, INT64, UINT64, FLOAT64][operand.lane] as Storage;
  /** In the order of their rows. */
  const parts: (Segment | Span)[] = [];
  const { dictionary } = operand;
  const [values, ids, sorted, ends] = [bytes, 4, bytes, 4].map((slotBytes) => new Slots(work, slotBytes)) as [
    Slots,
    Slots,
    Slots,
    Slots,
  ];
  let length = 0;
  let groups = 0;

  const isWhole = !grouped && !work.hasConditions && wholeColumnOf(operand) !== undefined;
  work.finishesFromColumns ||= isWhole;
  // Then nearly all the work is in finishing, where workers are no help.
  work.cost += isWhole ? 0.2 : 2;

  const seal = (): void => {
    if (length === 0) return;
    if (grouped) {
      work.machine.kernels.fillBytes(ends.reserve(groups), 0, 4 * groups);
      work.machine.kernels.sortByGroup(
        bytes,
        values.addressOf(0),
        ids.addressOf(0),
        length,
        ends.addressOf(0),
        groups,
        sorted.reserve(length),
      );
      parts.push({ values: copyOf(sorted, array, length), ends: copyOf(ends, Uint32Array, groups) as Uint32Array });
    } else parts.push({ values: copyOf(values, array, length) });
    length = 0;
  };

  return {
    commutative: true,
    fold(rows) {
      if (!grouped && rows.isWholeTile && lasts(operand)) {
        seal();
        if ((parts.at(-1) as Span | undefined)?.end !== work.tileStart)
          parts.push({ start: work.tileStart, end: work.tileStart });
        (parts.at(-1) as Span).end += rows.count;
        return;
      }
      const kept = rows.having(operand);
      const { machine, count } = kept;
      machine.kernels.copyBytes(
        values.reserve(length + count) + bytes * length,
        kept.vector(operand).address,
        bytes * count,
      );
      if (grouped) machine.kernels.copyBytes(ids.reserve(length + count) + 4 * length, kept.ids, 4 * count);
      length += count;
      groups = kept.groups;
      if (length >= segmentRows(groups)) seal();
    },
    save() {
      seal();
      return { parts, entries: dictionary?.isLocal ? dictionary.values : undefined };
    },
    *absorb(saved, renumbering) {
      const theirIds = renumbering && inverseOf(work, renumbering);
      const theirs = saved as { parts: (Segment | Span)[]; entries: unknown[] | undefined };
      const ourCodes = theirs.entries?.map((value) => dictionary?.codeOf(value) as number);
      seal();
      for (const part of theirs.parts) {
        if (ourCodes !== undefined) recode((part as Segment).values as Int32Array, ourCodes);
        yield void parts.push({ ...part, theirIds });
      }
    },
    container(group) {
      seal();
      const whole = wholeColumnOf(operand)?.stored?.values as TypedArray;
      return parts
        .map((part) => ('values' in part ? partOf(part, group) : whole.subarray(part.start, part.end)))
        .filter((part) => part.length > 0);
    },
  };
}
