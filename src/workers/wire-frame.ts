import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame } from '../columns/frame.js';
import { MadeSeries } from '../columns/made-series.js';
import type { Layout, Recipe, Series } from '../columns/series.js';
import { StoredSeries } from '../columns/stored-series.js';
import { type Storage, storageNamed, type TypedArray, UINT8 } from '../memory/storage.js';
import type { ColumnUse } from '../runtime/facts.js';
import { type CodedType, Dictionary, type Entries } from '../text/dictionary.js';
import { PackedDictionary } from '../text/encoded-dictionary.js';
import { pagesFor } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';

/** A column fit to cross threads. Posting a view would clone its whole buffer, so each is an address, on shared memory, or whole. */
interface WireColumn {
  readonly name: string;
  readonly storage: string;
  readonly traits: Omit<Layout, 'storage' | 'dictionary'>;
  /** Empty where the worker needs the codes alone. Strings go as bytes, which takes no copy. */
  readonly dictionary: Entries | undefined;
  readonly holds: CodedType | undefined;
  /** For a field of records, their bytes. A range and random numbers have none. */
  readonly values: TypedArray | number | undefined;
  readonly recipe: Recipe | undefined;
  readonly present: Uint8Array | number | undefined;
}

/** Columns, or plain elements, fit to cross threads. */
export type WireFrame =
  | { readonly length: number; readonly isTable: boolean; readonly columns: readonly WireColumn[] }
  | { readonly elements: readonly unknown[] };

const NO_RECORDS = /* @__PURE__ */ new Uint8Array();

function toWireColumn(name: string, { layout, stored, recipe, inArena }: Series, withDictionary: boolean): WireColumn {
  const { values, present } = stored ?? { values: recipe?.kind === 'field' ? recipe.records : undefined };
  const { storage, dictionary, ...traits } = layout;
  return {
    name,
    storage: storage.name,
    traits,
    dictionary:
      dictionary && (!withDictionary ? [] : dictionary.holds === 'string' ? dictionary.pack() : dictionary.values),
    holds: dictionary?.holds,
    values: inArena ? values?.byteOffset : values,
    recipe: recipe?.kind === 'field' ? { ...recipe, records: NO_RECORDS } : recipe,
    present: inArena ? present?.byteOffset : present,
  };
}

/** Describes the columns of `frame` that a job on the kernels uses, or else all. Each must lie in one piece, or have a recipe. */
export function toWireFrame(frame: Frame, uses?: ReadonlyMap<string, ColumnUse>): WireFrame {
  const columns = uses
    ? [...uses].map(([name, { needsDictionary }]) => toWireColumn(name, frame.column(name), needsDictionary))
    : frame.columns.map((series, i) => toWireColumn(frame.names[i] as string, series, true));
  return { length: frame.length, isTable: frame.isTable, columns };
}

/** Whether any of the columns lies in the arena. */
export function usesArena(frame: WireFrame): boolean {
  return 'columns' in frame && frame.columns.some(({ values }) => typeof values === 'number');
}

function dictionaryFrom(entries: Entries, holds: CodedType | undefined): Dictionary {
  return 'bytes' in entries ? new PackedDictionary(entries) : Dictionary.of(holds, entries as unknown[]);
}

/** The frame as a worker reads it. `arena` is its machine on the arena, if the frame uses that. */
export function fromWireFrame(frame: WireFrame, arena: Machine | undefined): Frame {
  if ('elements' in frame) return Frame.ofValues(EncodedSeries.of(frame.elements));
  const view = (place: TypedArray | number, { array, bytes }: Storage, length = frame.length): TypedArray => {
    if (typeof place !== 'number') return place;
    // The arena may have grown since this thread last looked.
    arena?.reach(pagesFor(place + length * bytes));
    return new array((arena as Machine).u8.buffer, place, length);
  };
  const columns = frame.columns.map(({ storage: name, traits, dictionary, holds, values = 0, present, recipe }) => {
    const storage = storageNamed(name) as Storage;
    if (recipe?.kind === 'field') {
      const records = view(values, UINT8, frame.length * recipe.stride) as Uint8Array;
      return new MadeSeries(frame.length, { storage, ...traits }, { ...recipe, records }, typeof values === 'number');
    }
    if (recipe) return new MadeSeries(frame.length, { storage, ...traits }, recipe);
    const slice = {
      values: view(values, storage),
      present: present === undefined ? undefined : (view(present, UINT8) as Uint8Array),
    };
    return new StoredSeries(
      { storage, ...traits, dictionary: dictionary && dictionaryFrom(dictionary, holds) },
      slice,
      typeof values === 'number',
    );
  });
  return new Frame(
    frame.length,
    frame.columns.map(({ name }) => name),
    columns,
    frame.isTable,
  );
}
