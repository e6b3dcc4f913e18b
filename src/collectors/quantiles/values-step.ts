import type { Series } from '../../columns/series.js';
import { FLOAT64, INT32, INT64, type Storage, type TypedArray, UINT64 } from '../../columns/storage.js';
import { atOnce } from '../../core/work.js';
import type { Operand } from '../../engine/operands/operand.js';
import type { Scope } from '../../engine/operands/scope.js';
import { Slots } from '../../engine/slots.js';
import type { Renumbering, Step } from '../../engine/step.js';
import type { Workspace } from '../../engine/workspace.js';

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

/** Keeps every value that is present, once at most, in segments that move between threads without a copy. */
export function valuesStep({ work, grouped }: Scope, operand: Operand): Step<TypedArray[]> {
  const { array, bytes } = [INT32, INT64, UINT64, FLOAT64][operand.lane] as Storage;
  const segments: Segment[] = [];
  const [values, ids, sorted, ends] = [bytes, 4, bytes, 4].map((slotBytes) => new Slots(work, slotBytes)) as [
    Slots,
    Slots,
    Slots,
    Slots,
  ];
  let length = 0;
  let groups = 0;
  const spans: Span[] = [];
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
      segments.push({ values: copyOf(sorted, array, length), ends: copyOf(ends, Uint32Array, groups) as Uint32Array });
    } else segments.push({ values: copyOf(values, array, length) });
    length = 0;
  };

  return {
    commutative: true,
    fold(rows) {
      if (!grouped && rows.isWholeTile && lasts(operand)) {
        if (spans.at(-1)?.end !== work.tileStart) spans.push({ start: work.tileStart, end: work.tileStart });
        (spans.at(-1) as Span).end += rows.count;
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
      return { segments, spans };
    },
    absorb: (saved, renumbering) =>
      atOnce(() => {
        const theirIds = renumbering && inverseOf(work, renumbering);
        const theirs = saved as { segments: Segment[]; spans: Span[] };
        for (const segment of theirs.segments) segments.push({ ...segment, theirIds });
        for (const span of theirs.spans) spans.push(span);
      }),
    container(group) {
      seal();
      const parts = segments.map((segment) => partOf(segment, group)).filter((part) => part.length > 0);
      for (const { start, end } of spans)
        parts.push(wholeColumnOf(operand)?.stored?.values.subarray(start, end) as TypedArray);
      return parts;
    },
  };
}
