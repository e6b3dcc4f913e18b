// The jobs on typed arrays, drawn at random, and their data. Nothing here may import lanefold, as the loops' processes use it too.
import { seeded } from '../data.js';

/** The element types. */
export const TYPES = { Uint8Array, Int16Array, Uint16Array, Int32Array, Float32Array, Float64Array };

/** What a job may find for each cell. */
export const FIGURES = ['mean', 'sum', 'bounds', 'peak', 'power', 'variance', 'share', 'count'] as const;
export type Figure = (typeof FIGURES)[number];

/** How elements get their cells. A shape is `[blocks, reduced, kept]`, and blocks of an image are `side` by `side`. */
export type Layout =
  | { kind: 'whole' }
  | { kind: 'chunks'; size: number }
  | { kind: 'axis'; shape: [number, number, number] }
  | { kind: 'blocks'; width: number; side: number }
  | { kind: 'grid'; bins: number[] };

export interface ArrayJob {
  seed: number;
  type: keyof typeof TYPES;
  /** The interleaved values of a row. A grid's axes are the first of them. */
  channels: number;
  rows: number;
  layout: Layout;
  /** Whether one value in twenty stands for no data: NaN, or for integers 0. */
  hasGaps: boolean;
  figures: { figure: Figure; channel: number }[];
}

const VALUES = 2 ** 23;

/** Whether a job's values are integers. */
export const hasIntegers = ({ type }: ArrayJob): boolean => !type.startsWith('Float');

/** The range of nearly all of a job's values. */
export function rangeOf({ type }: ArrayJob): [number, number] {
  const ranges = { Uint8Array: [0, 256], Int16Array: [-32768, 32768], Uint16Array: [0, 4096], Int32Array: [-1e6, 1e6] };
  return (ranges[type as keyof typeof ranges] ?? [-4, 4]) as [number, number];
}

/** A job's array. Floats are about normal, so that some are tiny and a few lie outside a grid. */
export function valuesOf(job: ArrayJob): InstanceType<(typeof TYPES)[keyof typeof TYPES]> {
  const [random, [low, high], isWhole] = [seeded(job.seed), rangeOf(job), hasIntegers(job)];
  const values = new TYPES[job.type](job.rows * job.channels);
  for (let i = 0; i < values.length; i++) {
    if (job.hasGaps && random() < 0.05) values[i] = isWhole ? 0 : NaN;
    else values[i] = isWhole ? low + Math.floor(random() * (high - low)) : Math.log(1 / random() - 1) * 0.55;
  }
  return values;
}

function describe(layout: Layout): string {
  if (layout.kind === 'whole') return 'the whole';
  if (layout.kind === 'chunks') return `chunks of ${layout.size}`;
  if (layout.kind === 'axis') return `axis 1 of ${layout.shape.join(' by ')}`;
  return layout.kind === 'grid'
    ? `a grid of ${layout.bins.join(' by ')}`
    : `blocks of ${layout.side} by ${layout.side}`;
}

/** A job in words. */
export function nameOf({ type, channels, layout, hasGaps, figures }: ArrayJob): string {
  const data = `${type}${channels > 1 ? ` in ${channels} channels` : ''}${hasGaps ? ' with gaps' : ''}`;
  return `${figures.map(({ figure }) => figure).join(' and ')}; ${describe(layout)}; ${data}`;
}

/** The jobs of a seed. Each kind of layout, each type and each figure comes up once before any does again. */
export function* jobsOf(seed: number): Generator<ArrayJob, never> {
  const random = seeded(seed);
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)];
  /** Evenly on a scale of logarithms. Half of the sizes are powers of two. */
  const between = (least: number, most: number): number => {
    const size = least * (most / least) ** random();
    return Math.round(random() < 0.5 ? 2 ** Math.round(Math.log2(size)) : size);
  };
  function* dealt<Item>(items: readonly Item[]): Generator<Item, never> {
    for (;;)
      for (const deck = [...items]; deck.length > 0; ) yield deck.splice(Math.floor(random() * deck.length), 1)[0];
  }
  const kinds = dealt([
    'whole',
    'chunks',
    'chunks',
    'chunks',
    'columns',
    'columns',
    'middle',
    'blocks',
    'grid',
    'grid',
  ]);
  const [types, figures] = [dealt(Object.keys(TYPES) as ArrayJob['type'][]), dealt(FIGURES)];

  function layoutOf(kind: string, rows: number): [Layout, rows: number] {
    if (kind === 'whole') return [{ kind }, rows];
    if (kind === 'chunks') return [{ kind, size: between(4, 1e6) }, rows];
    if (kind === 'blocks') {
      const [side, width] = [pick([2, 4, 8, 16]), 16 * between(32, 256)];
      return [{ kind, width, side }, rows - (rows % (width * side))];
    }
    const kept = kind === 'columns' ? between(2, 1e6) : between(2, 1000);
    const reduced = kind === 'columns' ? Math.floor(rows / kept) : between(4, 1000);
    const blocks = Math.floor(rows / kept / reduced);
    return [{ kind: 'axis', shape: [blocks, reduced, kept] }, blocks * reduced * kept];
  }

  for (;;) {
    const [kind, type, hasGaps] = [kinds.next().value, types.next().value, random() < 0.25];
    const axes = kind === 'grid' ? pick([1, 2, 2]) : 0;
    const channels = axes > 0 ? axes + 1 : kind === 'whole' || kind === 'chunks' ? pick([1, 1, 2, 3, 4]) : 1;
    const most = Math.floor(VALUES / channels);
    const side = Math.min(type === 'Uint8Array' ? 256 : 4096, axes === 1 ? between(16, 4096) : between(4, 1024));
    const [layout, rows] =
      axes > 0 ? [{ kind: 'grid', bins: Array(axes).fill(side) } as Layout, most] : layoutOf(kind, most);
    const drawn = Array.from({ length: pick([1, 1, 2]) }, () => figures.next().value);
    // Without gaps, only a grid has counts that a programmer would loop for.
    const asked = drawn.map((figure) => (figure === 'count' && !hasGaps && axes === 0 ? 'mean' : figure));
    const channel = (): number => (axes > 0 ? axes : Math.floor(random() * channels));
    const own = [...new Set(asked)].map((figure) => ({ figure, channel: channel() }));
    yield { seed: Math.floor(random() * 2 ** 31), type, channels, rows, layout, hasGaps, figures: own };
  }
}

/** The length of each column, and 200 of its cells. A cell with no result is left as 0, which each side spells in its own way. */
export function sampleOf(columns: readonly { length: number; at(index: number): unknown }[]): number[] {
  return columns.flatMap((column) => [
    column.length,
    ...Array.from({ length: 200 }, (_, i) => {
      const cell = column.at(Math.round((i / 199) * (column.length - 1)));
      return Number.isFinite(cell) ? (cell as number) : 0;
    }),
  ]);
}
