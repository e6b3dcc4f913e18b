import type { Series } from '../columns/series.js';
import { LANE_STORAGES, type Storage, type TypedArray } from '../memory/storage.js';
import { adoptEntries, entrySaver } from '../operands/local-codes.js';
import type { Operand } from '../operands/operand.js';
import { type CodePlaces, placesIn } from '../operands/text-lists.js';
import { type Renumbering, Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Entries } from '../text/dictionary.js';
import type { Scope } from './scope.js';
import type { Step } from './step.js';

/** Some kept values in one array. Under groups they are sorted by group, and `ends` has the end of each group's stretch. */
interface ValueBlock {
  values: TypedArray;
  readonly ends?: Uint32Array;
  /** For a block from another thread: that thread's id for each of our groups, plus one. */
  readonly theirIds?: Int32Array | undefined;
}

/** Values in the order of their rows, and their groups. */
type Loose = readonly [values: TypedArray, ids: TypedArray];

/** Up to this many groups, each has a long stretch even of a small block. */
const FEW_GROUPS = 256;

/** A block has a part of every group, and each part costs time and an end, so blocks grow with the groups. */
function blockRows(groups: number): number {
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

/** Where a group's values start and end in a block. */
function boundsIn({ values, ends, theirIds }: ValueBlock, group: number): [start: number, end: number] {
  if (ends === undefined) return [0, values.length];
  const id = theirIds ? (theirIds[group] ?? 0) - 1 : group;
  return id < 0 || id >= ends.length ? [0, 0] : [id === 0 ? 0 : (ends[id - 1] as number), ends[id] as number];
}

/** Where the values of some groups lie in the arena. */
export interface Places {
  /** The name of their kind of typed array. */
  readonly storage: string;
  readonly groups: number;
  readonly values: number;
  /** For each group, an address and a length in each block. */
  readonly extents: Uint32Array;
}

/** A step that keeps values, in parts. */
export interface ValuesStep extends Step<TypedArray[]> {
  /** The values of all groups, in no order. Values that were left in their column are not listed. */
  everyValue(): unknown[];
  /** Under groups: copies to the arena the blocks that were too small to be left there. False if there are too many. */
  moveToArena(): boolean;
  /** After `moveToArena`: where the values lie of up to `groups` consecutive groups, stopping once `values` values are covered. */
  placesOf(first: number, groups: number, values: number): Places;
}

const MOST_MOVED_BYTES = 2 ** 22;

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

/** Keeps every value that is present, in order, in blocks that move between threads without a copy. */
export function valuesStep({ work, grouped }: Scope, operand: Operand): ValuesStep {
  const { array, bytes, name } = LANE_STORAGES[operand.lane] as Storage;
  /** In the order of their rows. */
  const parts: (ValueBlock | Span)[] = [];
  const saveEntries = entrySaver(operand);
  const codesIn = (some: (ValueBlock | Span)[], loose: Loose | undefined): CodePlaces[] =>
    [...(some as ValueBlock[]).map((part) => part.values), ...(loose ? [loose[0]] : [])].map((codes) =>
      placesIn(codes),
    );
  const [values, ids, sorted, ends] = [bytes, 4, bytes, 4].map((slotBytes) => new Slots(work, slotBytes)) as [
    Slots,
    Slots,
    Slots,
    Slots,
  ];
  let length = 0;
  let groups = 0;
  let extents = new Uint32Array(0);

  const kept = wholeColumnOf(operand)?.stored?.values;
  if (kept !== undefined) work.facts.keptArrays.push(kept);
  const isWhole = !grouped && !work.facts.hasConditions && kept !== undefined;
  work.facts.finishesFromColumns ||= isWhole;
  // Then nearly all the work is in finishing.
  work.facts.cost += isWhole ? 0.2 : 2;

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

  /** Takes in values that another thread left unsorted, as if their rows were folded here. */
  const takeLoose = ([theirValues, theirIds]: Loose, renumbering: Renumbering): void => {
    const { machine } = work;
    const count = theirValues.length;
    machine.write(values.reserve(length + count) + bytes * length, theirValues);
    const added = ids.reserve(length + count) + 4 * length;
    machine.write(added, theirIds);
    machine.kernels.lookUpWords(added, count, renumbering.ids, added);
    length += count;
    groups = Math.max(groups, renumbering.groups);
    if (length >= blockRows(groups)) seal();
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
      const present = rows.having(operand);
      const { machine, count } = present;
      machine.kernels.copyBytes(
        values.reserve(length + count) + bytes * length,
        present.vector(operand).address,
        bytes * count,
      );
      if (grouped) machine.kernels.copyBytes(ids.reserve(length + count) + 4 * length, present.ids, 4 * count);
      length += count;
      groups = present.groups;
      if (length >= blockRows(groups)) seal();
    },
    save() {
      // A file has many parts, and finishing would go through a block of each for every group.
      const isLoose = grouped && !work.sourceLasts && groups > FEW_GROUPS && length > 0;
      const loose = isLoose ? ([copyOf(values, array, length), copyOf(ids, Int32Array, length)] as const) : undefined;
      if (!isLoose) seal();
      return { parts, loose, entries: saveEntries(() => codesIn(parts, loose)) };
    },
    *absorb(saved, renumbering) {
      const theirs = saved as { parts: (ValueBlock | Span)[]; loose: Loose | undefined; entries: Entries | undefined };
      if (theirs.entries !== undefined)
        yield* adoptEntries(operand, theirs.entries, codesIn(theirs.parts, theirs.loose));
      if (theirs.parts.length > 0) seal();
      const theirIds = renumbering && theirs.parts.length > 0 ? inverseOf(work, renumbering) : undefined;
      for (const part of theirs.parts) yield void parts.push({ ...part, theirIds });
      if (theirs.loose !== undefined) takeLoose(theirs.loose, renumbering as Renumbering);
    },
    container(group) {
      seal();
      const whole = wholeColumnOf(operand)?.stored?.values as TypedArray;
      const found: TypedArray[] = [];
      for (const part of parts) {
        const [start, end] = 'values' in part ? boundsIn(part, group) : [part.start, part.end];
        if (end > start) found.push(('values' in part ? part.values : whole).subarray(start, end));
      }
      return found;
    },
    everyValue() {
      const all: unknown[] = [];
      const unsealed = new array(work.machine.u8.buffer, values.addressOf(0), length);
      for (const part of [...(parts as ValueBlock[]).map((block) => block.values), unsealed])
        for (const value of part) all.push(value);
      return all;
    },
    moveToArena() {
      const { machine } = work;
      seal();
      const outside = (parts as ValueBlock[]).filter((block) => !machine.holds(block.values));
      if (outside.reduce((sum, block) => sum + block.values.byteLength, 0) > MOST_MOVED_BYTES) return false;
      for (const block of outside) {
        const { address } = work.allocate(block.values.byteLength);
        machine.write(address, block.values);
        block.values = new array(machine.u8.buffer, address, block.values.length);
      }
      return true;
    },
    placesOf(first, most, enough) {
      if (extents.length < 2 * most * parts.length) extents = new Uint32Array(2 * most * parts.length);
      let [group, found, at] = [first, 0, 0];
      for (; group < first + most && found < enough; group++) {
        for (const block of parts as ValueBlock[]) {
          const [start, end] = boundsIn(block, group);
          extents[at++] = block.values.byteOffset + bytes * start;
          extents[at++] = end - start;
          found += end - start;
        }
      }
      return { storage: name, groups: group - first, values: found, extents: extents.slice(0, at) };
    },
  };
}
