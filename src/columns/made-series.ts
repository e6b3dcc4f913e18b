// Columns that lie in no array of their own. The kernels make each tile of them, on whichever thread folds it.

import { copyInto, INT32, Lane, type Storage } from '../memory/storage.js';
import { withTileBuffers } from '../memory/tile-buffers.js';
import { privateMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import type { Layout, Recipe, Series, Slice } from './series.js';
import { requireAttached } from './stored-series.js';

/** What the generator of random numbers adds to its state for each. */
export const GOLDEN_GAMMA = 0x9e3779b97f4a7c15n;

/** Copying longer records into WASM memory takes more time than reading a field of each in JavaScript. */
export const LONGEST_STAGED = 512;
/** So many bytes of records are staged at once, when one field is read by itself. */
const STAGED_BYTES = 2 ** 17;

/** As assembly/columns/made.ts has it. */
function randomOf(state: bigint): number {
  const once = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
  const twice = BigInt.asUintN(64, (once ^ (once >> 27n)) * 0x94d049bb133111ebn);
  return Number((twice ^ (twice >> 31n)) >> 11n) * 2 ** -53;
}

function fieldReader(
  { records, offset, stride, bigEndian }: Recipe & { kind: 'field' },
  { name }: Storage,
): Series['at'] {
  const { length } = records;
  const view = new DataView(records.buffer, records.byteOffset, length);
  const get = view[`get${name.replace(/(Clamped)?Array/, '') as 'Int32'}`];
  return (row) => {
    if (records.length < length) requireAttached(records, length, 'A column');
    return get.call(view, offset + row * stride, !bigEndian);
  };
}

function valueMakerOf(recipe: Recipe, storage: Storage): Series['at'] {
  if (recipe.kind === 'field') return fieldReader(recipe, storage);
  if (recipe.kind === 'random') return (row) => randomOf(BigInt.asUintN(64, recipe.state + BigInt(row) * recipe.step));
  const { first } = recipe;
  return typeof first === 'bigint' ? (row) => first + BigInt(row) : (row) => first + row;
}

/** The recipe of the rows from `start` up to `end`. */
export function narrowedRecipe(recipe: Recipe, start: number, end: number): Recipe {
  if (recipe.kind === 'field')
    return { ...recipe, records: recipe.records.subarray(start * recipe.stride, end * recipe.stride) };
  if (recipe.kind === 'random')
    return { ...recipe, state: BigInt.asUintN(64, recipe.state + BigInt(start) * recipe.step) };
  const { first } = recipe;
  return { ...recipe, first: typeof first === 'bigint' ? first + BigInt(start) : first + start };
}

/** A range, some random numbers, or one field of some records. */
export class MadeSeries implements Series {
  readonly at: (row: number) => unknown;
  /** The type of the values that `make` writes. */
  readonly made: Storage;

  /** @param inArena Whether its records lie in the arena. */
  constructor(
    readonly length: number,
    readonly layout: Layout,
    readonly recipe: Recipe,
    readonly inArena = false,
    readonly hold: NonNullable<Series['hold']> = () => undefined,
  ) {
    this.at = valueMakerOf(recipe, layout.storage);
    this.made = layout.storage.lane === Lane.I32 ? INT32 : layout.storage;
  }

  /** Writes up to a tile of values. Those of a field are taken from the records at an address. */
  make({ kernels }: Machine, start: number, count: number, records: number, target: number): void {
    const { storage } = this.layout;
    const recipe = this.recipe.kind === 'field' ? this.recipe : narrowedRecipe(this.recipe, start, start + count);
    if (recipe.kind === 'field') {
      const { bigEndian, offset, stride } = recipe;
      kernels.pickField(storage.code, storage.bytes, bigEndian, records + offset, stride, count, target);
    } else if (recipe.kind === 'random') kernels.randomDoubles(recipe.state, recipe.step, count, target);
    else if (storage === INT32) kernels.countUp(recipe.first as number, count, target);
    else {
      kernels.countUpLongs(BigInt(recipe.first), count, target);
      if (!storage.big) kernels.toDoubles(Lane.I64, target, count, target);
    }
  }

  /** The bytes of some of its records. */
  recordsOf(start: number, end: number): Uint8Array {
    const { records, stride } = this.recipe as Recipe & { kind: 'field' };
    requireAttached(records, end * stride, 'A column');
    return records.subarray(start * stride, end * stride);
  }

  read(start: number, end: number): Slice {
    const { recipe, made } = this;
    const [machine, stride] = [privateMachine(), recipe.kind === 'field' ? recipe.stride : 0];
    return withTileBuffers(this.layout.storage, end - start, (values) => {
      if (typeof machine === 'string' || stride > LONGEST_STAGED)
        for (let row = start; row < end; row++) values[row - start] = this.at(row) as number;
      else
        for (let row = start, step = Math.floor(STAGED_BYTES / Math.max(1, stride)); row < end; row += step)
          machine.withScratch(() => {
            const count = Math.min(step, end - row);
            const target = machine.scratch(8 * count);
            this.make(machine, row, count, stride && machine.stage(this.recordsOf(row, row + count)), target);
            copyInto(values, new made.array(machine.u8.buffer, target, count), row - start);
          });
      return { values };
    });
  }
}
