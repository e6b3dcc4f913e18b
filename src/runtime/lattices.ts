// Cuts a tile of an array's elements into the lattices of assembly/lattices/lattice.ts.

import { type LatticeKernels, latticeKernels } from '../wasm/lattice-kernels.js';
import { type Machine, TILE } from '../wasm/machine.js';

/** One axis of an array, the last of which has neighbouring rows. Axes that are reduced and axes that are kept take turns. */
export interface Axis {
  readonly length: number;
  /** How many rows lie between one index and the next. */
  readonly rows: number;
  /** How many cells do; 0 if the axis is reduced. */
  readonly cells: number;
}

/** Some neighbouring rows of one group. */
type GroupRun = readonly [group: number, start: number, count: number];

/** The groups of a tile's rows, as a list of lattices in scratch memory. */
export interface Lattices {
  readonly address: number;
  readonly end: number;
  /** What folds them. Only code that makes lattices imports that module. */
  readonly kernels: LatticeKernels;
  /** The same as runs, if those are very long. */
  readonly runs: readonly GroupRun[] | undefined;
}

const WORDS = 10;
/** The size of a lattice in the list. */
export const LATTICE_BYTES: number = 4 * WORDS;
const MOST_STEPS = 252;
/** A run of this many rows is read four neighbouring rows at a time. Shorter ones are read side by side, a row of each. */
const LONG_RUN = 32;
/** The strips of a cycle go down so many bytes of rows that they find them in the nearest cache, but down at least 16 rows. */
const CYCLE_ROWS = 4096;

const ONCE: Axis = { length: 1, rows: 1, cells: 0 };
const [SAME, PAIRS, EACH] = [0, 1, 3];

let list = new Int32Array(64 * WORDS);
let size = 0;

/** Lists strips along one axis that each take their steps along another. See the kernels' `Lattice`. */
function add(
  row: number,
  id: number,
  strips: Axis,
  steps: Axis,
  laneRows: number,
  lanes: number,
  laneIds: number,
): void {
  for (let step = 0; step < steps.length && strips.length > 0 && lanes > 0; step += MOST_STEPS) {
    if (size === list.length) list = Int32Array.from({ length: 2 * size }, (_, i) => list[i] ?? 0);
    list[size++] = row + step * steps.rows;
    list[size++] = strips.length;
    list[size++] = strips.rows;
    list[size++] = Math.min(MOST_STEPS, steps.length - step);
    list[size++] = steps.rows;
    list[size++] = laneRows;
    list[size++] = lanes;
    list[size++] = id;
    list[size++] = strips.cells;
    list[size++] = laneIds;
  }
}

/** Lists stretches of `length` neighbouring rows that have one group, or two in turn. */
function addStretches(row: number, id: number, stretches: Axis, length: number, laneIds: number): void {
  add(row, id, stretches, { length: length >> 2, rows: 4, cells: 0 }, 1, 4, laneIds);
  add(row + (length & ~3), id, stretches, ONCE, 1, length & 3, laneIds);
}

/** Lists runs along a reduced last axis, one for each index of the axis before it. */
function addRuns(row: number, id: number, runs: Axis, run: Axis): void {
  const abreast = run.length < LONG_RUN ? runs.length & ~3 : 0;
  add(row, id, { length: abreast >> 2, rows: 4 * runs.rows, cells: 4 }, run, runs.rows, 4, EACH);
  addStretches(row + abreast * runs.rows, id + abreast, { ...runs, length: runs.length - abreast }, run.length, SAME);
}

/** Lists cycles along a kept last axis. They repeat along the axis before it, in each block of the axis before that. */
function addCycles(row: number, id: number, blocks: Axis, repeats: Axis, width: number): void {
  if (width === 2 && repeats.length > 1) {
    addStretches(row, id, blocks, 2 * repeats.length, PAIRS);
    return;
  }
  const fours = { length: width >> 2, rows: 4, cells: 4 };
  const [inner, outer] = blocks.length > fours.length ? [blocks, fours] : [fours, blocks];
  const most = Math.max(16, Math.floor(CYCLE_ROWS / width));
  for (let repeat = 0; repeat < repeats.length; repeat += most) {
    const [first, steps] = [row + repeat * width, { ...repeats, length: Math.min(most, repeats.length - repeat) }];
    for (let i = 0; i < outer.length; i++) add(first + i * outer.rows, id + i * outer.cells, inner, steps, 1, 4, EACH);
    add(first + (width & ~3), id + (width & ~3), blocks, steps, 1, width & 3, EACH);
  }
}

/** Lists every index of some axes, from the one at `depth` on. */
function addBox(axes: readonly Axis[], depth: number, row: number, id: number): void {
  const at = (back: number): Axis => (axes.length - back < depth ? ONCE : (axes.at(-back) as Axis));
  const isCycle = at(1).cells > 0;
  const { length, rows, cells } = axes[depth] as Axis;
  if (axes.length - depth > (isCycle ? 3 : 2))
    for (let i = 0; i < length; i++) addBox(axes, depth + 1, row + i * rows, id + i * cells);
  else if (isCycle) addCycles(row, id, at(3), at(2), at(1).length);
  else addRuns(row, id, at(2), at(1));
}

/** Cuts the places from `start` up to `end`, within one index of the axis before `axes`, into boxes. The first is in a row of the tile. */
function eachBox(
  axes: readonly Axis[],
  start: number,
  end: number,
  row: number,
  id: number,
  visit: (box: Axis[], row: number, id: number) => void,
): void {
  if (start === end) return;
  const [axis, ...inner] = axes as [Axis, ...Axis[]];
  const { rows, cells } = axis;
  const [first, past] = [Math.ceil(start / rows), Math.floor(end / rows)];
  const [head, tail] = [Math.min(end, first * rows), past * rows];
  eachBox(inner, start % rows, (start % rows) + head - start, row, id + (first - 1) * cells, visit);
  if (first < past) visit([{ length: past - first, rows, cells }, ...inner], row + head - start, id + first * cells);
  if (first <= past) eachBox(inner, 0, end - tail, row + tail - start, id + past * cells, visit);
}

/** The lattices of `count` elements of an array from the place `start` on. A group's id is its cell's number less `firstCell`. */
export function latticesOf(
  machine: Machine,
  axes: readonly Axis[],
  start: number,
  count: number,
  firstCell: number,
): Lattices {
  const last = axes.at(-1) as Axis;
  const runs: GroupRun[] | undefined = last.cells === 0 && last.length >= TILE ? [] : undefined;
  size = 0;
  eachBox(axes, start, start + count, 0, -firstCell, (box, row, id) => {
    addBox(box, 0, row, id);
    runs?.push([id, row, (box.at(-1) as Axis).length]);
  });
  const address = machine.stage(list.subarray(0, size));
  return { address, end: address + 4 * size, kernels: latticeKernels(machine), runs };
}
