import { Dictionary } from '../columns/dictionary.js';
import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame } from '../columns/frame.js';
import type { Layout, Slice } from '../columns/series.js';
import { type Storage, storageNamed, type TypedArray, UINT8 } from '../columns/storage.js';
import { StoredSeries } from '../columns/stored-series.js';
import { pagesFor } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';

/** A column fit to cross threads. Posting a view would clone its whole buffer, so each is an address, on shared memory, or whole. */
export interface WireColumn {
  readonly name: string;
  readonly storage: string;
  readonly nullable: boolean;
  /** Empty where the worker needs the codes alone. */
  readonly dictionary: readonly unknown[] | undefined;
  readonly values: TypedArray | number;
  readonly present: Uint8Array | number | undefined;
}

/** Columns, or plain elements, fit to cross threads. */
export type WireFrame =
  | { readonly length: number; readonly isTable: boolean; readonly columns: readonly WireColumn[] }
  | { readonly elements: readonly unknown[] };

/** Describes a column that lies in one piece. */
export function toWireColumn(
  name: string,
  layout: Layout,
  { values, present }: Slice,
  inArena: boolean,
  withDictionary: boolean,
): WireColumn {
  return {
    name,
    storage: layout.storage.name,
    nullable: layout.nullable,
    dictionary: layout.dictionary && (withDictionary ? layout.dictionary.values : []),
    values: inArena ? values.byteOffset : values,
    present: inArena ? present?.byteOffset : present,
  };
}

/** Whether any of the columns lies in the arena. */
export function usesArena(frame: WireFrame): boolean {
  return 'columns' in frame && frame.columns.some(({ values }) => typeof values === 'number');
}

/** The frame as a worker reads it. `arena` is its machine on the arena, if the frame uses that. */
export function fromWireFrame(frame: WireFrame, arena: Machine | undefined): Frame {
  if ('elements' in frame) return Frame.ofValues(EncodedSeries.of(frame.elements));
  const view = (place: TypedArray | number, { array, bytes }: Storage): TypedArray => {
    if (typeof place !== 'number') return place;
    // The arena may have grown since this thread last looked.
    arena?.reach(pagesFor(place + frame.length * bytes));
    return new array((arena as Machine).u8.buffer, place, frame.length);
  };
  const columns = frame.columns.map(({ storage: name, nullable, dictionary, values, present }) => {
    const storage = storageNamed(name) as Storage;
    const slice = {
      values: view(values, storage),
      present: present === undefined ? undefined : (view(present, UINT8) as Uint8Array),
    };
    return new StoredSeries(
      { storage, nullable, dictionary: dictionary && new Dictionary(dictionary as unknown[]) },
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
